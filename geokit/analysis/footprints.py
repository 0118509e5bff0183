"""The sum over a sensor's footprint, wherever that is centred."""

import math
from collections.abc import Sequence

import numpy as np
import scipy  # Its parts load when first used.
from numpy.typing import ArrayLike

from geokit.analysis.layers import peak_view
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.plane import KM_PER_DEG
from geokit.geo.world import bounds_around, fitting_cell_deg
from geokit.interference.beneath import sum_beneath
from geokit.result import Layer, Notice
from geokit.result.provenance import Provenance
from geokit.scenario.world_map import make_world_grid
from geokit.workers import Workers

_CELLS_IN_RADIUS, _USUAL_CELLS = 40, 1_500_000


def radius_deg(area_km2: float) -> float:
    return math.sqrt(area_km2 / math.pi) / KM_PER_DEG


class Footprints:
    """A map of where a footprint may be centred. By default it holds all that reach some places.

    `spread_deg` is how far beyond those places there may be more sources.
    """

    def __init__(
        self,
        provenance: Provenance,
        workers: Workers,
        latitude: Floats,
        longitude: Floats,
        areas_km2: list[float],
        spread_deg: float = 0,
        *,
        cell_deg: float | None,
        bounds: Sequence[float] | None,
    ) -> None:
        self._provenance, self._workers = provenance, workers
        radii_deg = [radius_deg(each) for each in areas_km2]
        side_deg = cell_deg or 0.0
        for _ in range(2):  # The margin depends on the cell, and the cell on the bounds.
            margin_deg = 1.1 * max(radii_deg) + spread_deg + 4 * side_deg
            self.bounds = bounds or bounds_around(latitude, longitude, margin_deg)
            finest_deg = min(radii_deg) / _CELLS_IN_RADIUS
            side_deg = cell_deg or fitting_cell_deg(self.bounds, finest_deg, _USUAL_CELLS)
        self.grid = make_world_grid(side_deg, self.bounds, provenance)
        provenance.assumptions += [
            Notice(
                "footprint-as-disc",
                "A footprint is a disc of the sensor's area, with its peak gain inside and none "
                "beyond, in free space. A SAR's or a scatterometer's is really a long strip.",
            ),
            Notice(
                "footprint-worst-in-cell",
                "The maps are conservative: each cell's disc is widened to hold every "
                "footprint that is centred in the cell. A zone shows those centres, not the "
                "ground beneath.",
            ),
        ]

    def sums(
        self,
        latitude: Floats,
        longitude: Floats,
        weight: ArrayLike,
        area_km2: float,
        limit: float,
        name: str,
        *,
        gathered: bool = False,
    ) -> tuple[Floats, float]:
        """Each cell's bound, and the highest sum in a footprint on any cell's very centre.

        `gathered` sources were each moved to the centre of a cell, and may be anywhere in it.
        """
        grid, provenance, radius = self.grid, self._provenance, radius_deg(area_km2)
        squeeze = np.cos(np.radians(np.abs(grid.latitude).min() - grid.cell_deg / 2))
        half_diagonal = grid.cell_deg / 2 * math.hypot(1, squeeze)
        slack = 2 * half_diagonal if gathered else half_diagonal
        bound, centred = (
            sum_beneath(
                grid,
                latitude=latitude,
                longitude=longitude,
                weight=weight,
                reach_deg=reach_deg,
                workers=self._workers,
            )
            for reach_deg in (radius + slack, radius)
        )
        if not bound.any():
            raise InputError(f"For {name}, every footprint on the map is empty. Check grid.bounds.")
        excess_db = 20 * math.log10(1 + slack / radius)
        words = (
            f"For {name}, cells of {grid.cell_deg:g}° widen the disc by {slack * KM_PER_DEG:.2f} "
            f"km, which adds {excess_db:.1f} dB where the interferers are spread evenly."
        )
        if bound.max() > limit >= centred.max():
            provenance.warn(
                Notice(
                    "footprint-widening-decides",
                    f"{words} The protection criterion is exceeded only because of this.",
                    "Make grid.cell_deg smaller.",
                )
            )
        elif excess_db > 1:
            remedy = "For less, map a smaller area with smaller cells."
            provenance.warn(Notice("footprint-cells-coarse", words, remedy))
        else:
            provenance.assume(Notice("footprint-widened", words))
        return bound, float(centred.max())

    def worst(self, sums: Floats, area_km2: float) -> tuple[Layer, dict[str, float]]:
        """The footprint with the highest sum, and its place: the middle of any plateau."""
        depth = scipy.ndimage.distance_transform_edt(sums >= sums.max() * (1 - 1e-9))
        return peak_view(self.grid, depth, radius_deg(area_km2), "Worst footprint")
