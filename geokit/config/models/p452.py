"""P.452 in a study."""

from typing import Any, Literal

from geokit.config.models.entry import ModelEntry
from geokit.config.models.shared_keys import PolarizationKeys, RefractivityKeys
from geokit.geo.plane import Plane
from geokit.propagation import P452
from geokit.result.provenance import Provenance
from geokit.scenario.refractivity import find_refractivity


class P452Keys(RefractivityKeys, PolarizationKeys):
    """The keys of [propagation] that P.452 uses."""

    time_basis: Literal["year", "worst-month"] = "year"
    """Whether `time_percent` is a percentage of an average year or of the worst month. For the
    worst month it starts at 0.012."""
    pressure_hpa: float = 1013
    """Dry air pressure along the path."""
    temperature_c: float = 15
    """Air temperature along the path."""
    summed_horizon_gain_dbi: float = 0
    """The sum of both antennas' gains towards the horizon along the path. It is used only in the
    troposcatter coupling loss."""


def make_p452(keys: P452Keys, frequency_ghz: float, site: Plane, provenance: Provenance) -> P452:
    refractivity = find_refractivity(
        site, provenance, delta_n=keys.delta_n, n0=keys.n0, maps_path=keys.refractivity_maps
    )
    values: dict[str, Any] = keys.values_of(P452Keys, "refractivity_maps") | refractivity
    return P452(frequency_ghz=frequency_ghz, **values)


P452_ENTRY = ModelEntry(P452, P452Keys, make_p452)
