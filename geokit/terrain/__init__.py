"""Heights, radio-climatic zones and clutter."""

from geokit.terrain.clutter import Clutter
from geokit.terrain.heights import TerrainFile
from geokit.terrain.profile import Profile, Zone
from geokit.terrain.terrain import Terrain

__all__ = ["Clutter", "Profile", "Terrain", "TerrainFile", "Zone"]
