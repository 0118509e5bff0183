"""Heights, radio-climatic zones and clutter."""

from geokit.terrain.profile import Profile, Zone
from geokit.terrain.terrain import Terrain

__all__ = ["Profile", "Terrain", "Zone"]
