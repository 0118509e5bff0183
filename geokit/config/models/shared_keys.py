"""The keys of [propagation] that several models use."""

from typing import Literal

from geokit.config.files import File
from geokit.config.models.entry import Keys
from geokit.geo.plane import Plane
from geokit.result.provenance import Provenance
from geokit.scenario.refractivity import find_refractivity


class PolarizationKeys(Keys):
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    """P.452, P.1812 and ITM: the polarization of the signal. It affects only the loss by
    diffraction and reflection."""


class SurfaceRefractivityKeys(Keys):
    n0: float | None = None
    """P.452, P.1812 and ITM: N₀, the sea-level surface refractivity. By default it is from [the
    ITU's maps](inputs.md#refractivity); without them 325, or 301 for ITM, with a warning."""
    refractivity_maps: File | None = None
    """The ITU's refractivity maps, as a folder or a zip, in place of those registered with `geokit
    data`."""


class RefractivityKeys(SurfaceRefractivityKeys):
    delta_n: float | None = None
    """P.452 and P.1812: ΔN, the refractivity lapse rate through the lowest 1 km, as a positive
    number of N-units/km. By default it is from the ITU's maps; without them 45, with a warning."""

    def refractivity(self, site: Plane, provenance: Provenance) -> dict[str, float]:
        return find_refractivity(
            site, provenance, delta_n=self.delta_n, n0=self.n0, maps_path=self.refractivity_maps
        )


class LocationKeys(Keys):
    location_percent: float = 50
    """P.1546, P.1812 and ITM: the percentage of locations for which the path loss is not exceeded.
    It is 1 to 99 for the first two. Use 50 between two known points."""


class AreaKeys(LocationKeys):
    area_width_m: float = 500
    """P.1546 and P.1812: the side of the square over which location variability applies, if
    `location_percent` is not 50."""
