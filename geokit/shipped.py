"""Where the base layers and example studies are, and whom to credit for them."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds the folder inside the package; a checkout holds it alongside.
LAYERS = _PACKAGE / "layers" if (_PACKAGE / "layers").is_dir() else _PACKAGE.parent / "layers"
BASE = LAYERS / "base"
EXAMPLES = LAYERS / "examples"

LAND_CREDIT = "Land mask: NOAA GLOBE"
NATURAL_EARTH_CREDIT = "Lakes and borders: Natural Earth"
PLACES_CREDIT = "Places: GeoNames (CC BY 4.0)"
