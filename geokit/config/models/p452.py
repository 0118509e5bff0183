"""P.452 in a study."""

from typing import Any, Literal

from geokit.config.models.entry import ModelEntry
from geokit.config.models.shared_keys import PolarizationKeys, RefractivityKeys
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.propagation import P452, ExtendedP452
from geokit.result.provenance import Provenance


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
    extend_to_105_ghz: bool = False
    """Whether to use P.452's equations [above 50 GHz](models/P.452.md#above-50-ghz), which is
    outside the Recommendation's range. Every output then says so."""
    water_vapour_g_per_m3: float | None = None
    """The density of water vapour along the paths, which `extend_to_105_ghz` needs. Give that of
    the driest weather in which the victim works, since drier air gives less loss."""


def _make(keys: P452Keys, frequency_ghz: float, site: Plane, provenance: Provenance) -> P452:
    values: dict[str, Any] = keys.values_of(P452Keys, "refractivity_maps", "extend_to_105_ghz")
    values |= keys.refractivity(site, provenance)
    if keys.extend_to_105_ghz:
        if keys.water_vapour_g_per_m3 is None:
            raise InputError(
                "water_vapour_g_per_m3 is missing, and extend_to_105_ghz needs it. Give that of "
                "the driest weather in which the victim works."
            )
        return ExtendedP452(frequency_ghz=frequency_ghz, **values)
    if P452.frequencies_ghz[1] < frequency_ghz <= ExtendedP452.frequencies_ghz[1]:
        raise InputError(
            f"frequency_ghz is {frequency_ghz:g}; it must be from 0.1 to 50. To use P.452 outside "
            "its range, set extend_to_105_ghz = true and water_vapour_g_per_m3."
        )
    del values["water_vapour_g_per_m3"]
    return P452(frequency_ghz=frequency_ghz, **values)


def _idle_keys(keys: P452Keys) -> dict[str, str]:
    if getattr(keys, "extend_to_105_ghz", False):  # A plain model in hand has no such attribute.
        return {}
    return {"water_vapour_g_per_m3": "without extend_to_105_ghz"}


P452_ENTRY = ModelEntry(P452, P452Keys, _make, _idle_keys)
EXTENDED_ENTRY = ModelEntry(ExtendedP452, P452Keys, _make, _idle_keys)
