"""P.452 in a study."""

from typing import Any, Literal

from geokit.config.files import File
from geokit.config.models.entry import Keys, ModelEntry
from geokit.geo.plane import Plane
from geokit.propagation import P452
from geokit.result.provenance import Provenance
from geokit.scenario.refractivity import find_refractivity


class P452Keys(Keys):
    time_basis: Literal["year", "worst-month"] = "year"
    """What `time_percent` is a share of. For the worst month it starts at 0.012."""
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    """It affects diffraction only."""
    delta_n: float | None = None
    """ΔN, the lapse of refractivity, as a positive number. By default from [the ITU's
    maps](inputs.md#refractivity); without them 45, with a warning."""
    n0: float | None = None
    """N₀, the refractivity at sea level. By default from the same maps; without them 325."""
    refractivity_maps: File | None = None
    """The ITU's maps, as a folder or a zip, in place of those registered with `geokit data`."""
    pressure_hpa: float = 1013
    """Of the dry air."""
    temperature_c: float = 15
    """Of the air."""
    summed_horizon_gain_dbi: float = 0
    """Both antennas' gains along the path, added. Used only in troposcatter's coupling loss."""


def make_p452(keys: P452Keys, frequency_ghz: float, site: Plane, provenance: Provenance) -> P452:
    refractivity = find_refractivity(
        site, provenance, delta_n=keys.delta_n, n0=keys.n0, maps_path=keys.refractivity_maps
    )
    values: dict[str, Any] = keys.values_of(P452Keys, "refractivity_maps") | refractivity
    return P452(frequency_ghz=frequency_ghz, **values)


P452_ENTRY = ModelEntry(P452, P452Keys, make_p452)
