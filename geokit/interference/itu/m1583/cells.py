"""The sky in 2 334 cells: M.1583-0, Annex 3, Table 1, which S.1586-1 repeats."""

import math
from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.orbits.earth import vectors

RING_DEG = 3.0
# From the horizon up. The text's rule, 3° over the cosine of the elevation, gives other steps.
_STEPS_DEG = (*[3] * 10, *[4] * 6, 5, 5, 5, 6, 6, 6, 8, 9, 10, 12, 18, 24, 40, 120)


@dataclass(frozen=True)
class Cells:
    """The cells of the sky. Each array holds their edges, and has the shape (2, cells)."""

    azimuth_deg: Floats
    elevation_deg: Floats

    def __len__(self) -> int:
        return int(self.azimuth_deg.shape[1])

    @property
    def solid_angle_deg2(self) -> Floats:
        bottom, top = np.sin(np.radians(self.elevation_deg))
        return np.degrees((self.azimuth_deg[1] - self.azimuth_deg[0]) * (top - bottom))

    def above(self, horizon_deg: Floats) -> "Cells":
        """Less what the ground fills. The horizon is given at even azimuths from north.

        A cell is cut at the lowest horizon across it, so that no open sky is left out.
        """
        first, last = self.azimuth_deg * len(horizon_deg) / 360
        lowest_deg = [
            horizon_deg.take(range(math.floor(start), math.ceil(end) + 1), mode="wrap").min()
            for start, end in zip(first, last, strict=True)
        ]
        bottom, top = np.maximum(self.elevation_deg[0], lowest_deg), self.elevation_deg[1]
        kept = bottom < top
        return Cells(self.azimuth_deg[:, kept], np.array([bottom, top])[:, kept])

    def draw(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """An azimuth and an elevation in each cell, evenly over its solid angle."""
        (first, last), (bottom, top) = self.azimuth_deg, np.sin(np.radians(self.elevation_deg))
        return random.uniform(first, last), np.degrees(np.arcsin(random.uniform(bottom, top)))


def sky_cells(min_elevation_deg: float = 0.0) -> Cells:
    """The cells above an elevation. A ring that it crosses is cut there."""
    edges = [
        (azimuth, azimuth + step, max(RING_DEG * ring, min_elevation_deg), RING_DEG * (ring + 1))
        for ring, step in enumerate(_STEPS_DEG)
        if RING_DEG * (ring + 1) > min_elevation_deg
        for azimuth in range(0, 360, step)
    ]
    return Cells(*np.array(edges).T.reshape(2, 2, -1))


def directions(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """Unit vectors of east, north and up."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return vectors(level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation))
