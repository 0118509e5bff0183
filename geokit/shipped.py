"""Where the base layers, examples and QGIS plugin are, and whom to credit for them."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds these folders inside the package; a checkout holds them alongside.
LAYERS = _PACKAGE / "layers" if (_PACKAGE / "layers").is_dir() else _PACKAGE.parent / "layers"
QGIS_PLUGIN = LAYERS.parent / "qgis_plugin"
BASE = LAYERS / "base"
EXAMPLES = LAYERS / "examples"

LAND_CREDIT = "Land mask: NOAA GLOBE"
NATURAL_EARTH_CREDIT = "Lakes and borders: Natural Earth"
PLACES_CREDIT = "Places: GeoNames (CC BY 4.0)"
