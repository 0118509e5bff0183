"""The Irregular Terrain Model in a study."""

from typing import Annotated, Any

from geokit.config.models.entry import ModelEntry
from geokit.config.models.shared_keys import LocationKeys, PolarizationKeys, SurfaceRefractivityKeys
from geokit.config.section import one_of
from geokit.geo.plane import Plane
from geokit.propagation import ITM
from geokit.propagation.itm.climates import CLIMATES
from geokit.propagation.itm.variability import uses_location_percent
from geokit.result.provenance import Provenance
from geokit.scenario.refractivity import ITM_REFRACTIVITY, find_refractivity


class ITMKeys(LocationKeys, SurfaceRefractivityKeys, PolarizationKeys):
    """The keys of [propagation] that ITM uses."""

    situation_percent: float = 50
    """ITM: the percentage of situations, or confidence, for which the path loss is not exceeded.
    Under 50 is cautious for interference, and over 50 for coverage."""
    climate: Annotated[str, one_of(CLIMATES)] = "continental temperate"
    """ITM: the radio climate, which sets how the path loss varies with time."""
    ground_permittivity: float = 15
    """ITM: the relative permittivity of the ground along every path. Sea water has about 80."""
    ground_conductivity_s_per_m: float = 0.005
    """ITM: the conductivity of the ground along every path. Sea water has about 5."""
    mdvar: int = 12
    """ITM: the [mode of variability](models/ITM.md#modes-of-variability): 0 single message, 1
    accidental, 2 mobile or 3 broadcast. Add 10 to leave out location variability, and 20 to leave
    out situation variability."""


def _make(keys: ITMKeys, frequency_ghz: float, site: Plane, provenance: Provenance) -> ITM:
    refractivity = find_refractivity(
        site, provenance, n0=keys.n0, maps_path=keys.refractivity_maps, defaults=ITM_REFRACTIVITY
    )
    values: dict[str, Any] = keys.values_of(ITMKeys, "refractivity_maps") | refractivity
    return ITM(frequency_ghz=frequency_ghz, **values)


def _idle_keys(keys: ITMKeys) -> dict[str, str]:
    # The median may always be stated: it claims nothing that the loss does not give.
    if keys.location_percent == 50 or uses_location_percent(keys.mdvar):
        return {}
    return {"location_percent": f"while mdvar is {keys.mdvar}: it counts only with 3 or 23"}


ITM_ENTRY = ModelEntry(ITM, ITMKeys, _make, _idle_keys, "Remove it, or use P.1812 or P.452.")
