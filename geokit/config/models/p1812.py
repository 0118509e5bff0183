"""P.1812 in a study."""

from typing import Any, Literal

from geokit.config.models.entry import ModelEntry
from geokit.config.models.shared_keys import AreaKeys, PolarizationKeys, RefractivityKeys
from geokit.geo.plane import Plane
from geokit.propagation import P1812
from geokit.result.provenance import Provenance


class P1812Keys(AreaKeys, RefractivityKeys, PolarizationKeys):
    """The keys of [propagation] that P.1812 uses."""

    location_sigma_db: float | None = None
    """P.1812: the standard deviation of the loss between locations, in place of that from
    `area_width_m`. Its Table 6 gives 5.5 for planning digital television."""
    building_entry_loss_db: float | None = None
    """P.1812: the median building entry loss, for an antenna indoors. Left out, it is outdoors."""
    building_entry_sigma_db: float | None = None
    """P.1812: the standard deviation of the building entry loss. An antenna indoors needs it,
    unless `location_percent` is 50."""
    uncertain_end: Literal["receiver", "transmitter"] = "receiver"
    """P.1812: the end of each path to which the location variability and the building entry loss
    apply. Use `"transmitter"` where a site receives from many places."""


def _make(keys: P1812Keys, frequency_ghz: float, site: Plane, provenance: Provenance) -> P1812:
    values: dict[str, Any] = keys.values_of(P1812Keys, "refractivity_maps")
    values |= keys.refractivity(site, provenance)
    return P1812(frequency_ghz=frequency_ghz, **values)


def _idle_keys(keys: P1812Keys) -> dict[str, str]:
    if keys.location_percent != 50:
        is_given = keys.location_sigma_db is not None
        return {"area_width_m": "beside location_sigma_db"} if is_given else {}
    idle = ["area_width_m", "location_sigma_db"]
    if keys.building_entry_loss_db is None:
        idle.append("uncertain_end")
    return dict.fromkeys(idle, "while location_percent is 50")


P1812_ENTRY = ModelEntry(P1812, P1812Keys, _make, _idle_keys)
