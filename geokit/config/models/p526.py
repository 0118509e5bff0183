"""P.526 in a study."""

from geokit.config.models.entry import Keys, ModelEntry
from geokit.propagation import P526
from geokit.propagation.p526.edges import EARTH_RADIUS_KM


class P526Keys(Keys):
    """The keys of [propagation] that only P.526 uses."""

    effective_earth_radius_km: float = EARTH_RADIUS_KM
    """P.526: the effective Earth radius, which allows for refraction."""


P526_ENTRY = ModelEntry(P526, P526Keys)
