"""The listed stations' aggregate pfd, against the allowance of M.1827's Annex 1."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from geokit.analysis.layers import peak_layer
from geokit.arrays import Floats
from geokit.geo.world import WorldGrid
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.m1827.config import ALLOWANCE_DB, AirportStudy
from geokit.methods.m1827.emissions import Emitters, MaskMargins
from geokit.methods.m1827.pfd_sum import PfdSum
from geokit.result import Layer, Notice, Raster
from geokit.result.phrases import count, say_level
from geokit.result.provenance import Provenance
from geokit.workers import Workers

# Beyond either, the work would take several minutes.
MOST_EMITTERS, MOST_MAP_PAIRS = 20_000, 2_000_000_000
_BAND_ROWS = 8


@dataclass(frozen=True, kw_only=True)
class Aggregate:
    """The highest aggregate pfd in the world, in the satellite's bandwidth.

    Attributes:
        place: The `latitude` and `longitude` beneath the satellite.
        shares_percent: Each emitter's part of the sum there.
        raster: The aggregate above each cell, unless the map is too large.
    """

    pfd_dbw_per_m2: float
    limit_dbw_per_m2: float
    place: dict[str, float]
    shares_percent: Floats
    raster: Raster | None

    @property
    def margin_db(self) -> float:
        return self.limit_dbw_per_m2 - self.pfd_dbw_per_m2

    @property
    def is_exceeded(self) -> bool:
        return round(self.margin_db, 2) < 0

    def layer(self) -> Layer:
        level = f"Aggregate pfd of {say_level(round(self.pfd_dbw_per_m2, 1), 'dB(W/m²)')}"
        margin_db = round(self.margin_db, 2)
        layer = peak_layer(self.place, "Highest aggregate pfd", level, margin_db=margin_db)
        return replace(layer, visible=self.is_exceeded)

    def results(self) -> dict[str, Any]:
        rise_percent = 100 * float(to_power(ALLOWANCE_DB - self.margin_db))
        return {
            "max_aggregate_pfd_dbw_per_m2": round(self.pfd_dbw_per_m2, 2),
            "aggregate_limit_dbw_per_m2": round(self.limit_dbw_per_m2, 2),
            "aggregate_margin_db": round(self.margin_db, 2),
            "noise_rise_percent": float(f"{rise_percent:.4g}"),
            "aggregate_latitude": self.place["latitude"],
            "aggregate_longitude": self.place["longitude"],
        }


class AggregateJob:
    """The sum of the emitters' pfd. Its notices are given when it is made."""

    def __init__(
        self,
        emitters: Emitters,
        listed: int,
        study: AirportStudy,
        grid: WorldGrid,
        provenance: Provenance,
    ) -> None:
        self.emitters, self.study, self.grid = emitters, study, grid
        summed = len(emitters.rows)
        self.is_summed = summed <= MOST_EMITTERS
        self.is_mapped = summed * math.prod(grid.shape) <= MOST_MAP_PAIRS
        if not self.is_summed:
            provenance.warn(
                Notice(
                    "m1827-aggregate-not-assessed",
                    f"The aggregate pfd is not assessed, since over {MOST_EMITTERS:,} stations "
                    "have an e.i.r.p. The verdict rests on the count and the mask.",
                    "Study a part of the band.",
                )
            )
            return
        provenance.assume(
            Notice(
                "m1827-aggregate-mean",
                "The aggregate pfd is the power sum in the satellite's worst channel. Each "
                "station's power is even across its bandwidth, and is averaged over the "
                f"{study.service.active_percent:g} % of the time for which it transmits.",
            )
        )
        if summed < listed:
            provenance.warn(
                Notice(
                    "m1827-aggregate-incomplete",
                    f"The aggregate pfd leaves out {count(listed - summed, 'station')} with no "
                    "e.i.r.p., so the true value may be higher.",
                    "Give each station an e.i.r.p.",
                )
            )
        if not self.is_mapped:
            provenance.warn(
                Notice(
                    "m1827-aggregate-not-mapped",
                    "The aggregate pfd is not mapped, since there are too many stations and "
                    "cells. Its highest value is still searched for.",
                    "Make grid.cell_deg larger.",
                    for_operator=True,
                )
            )

    def run(self, margins: MaskMargins, workers: Workers) -> Aggregate | None:
        if not self.is_summed:
            return None
        satellite, grid = self.study.satellite, self.grid
        pfd_sum, limit_dbw_per_m2 = PfdSum(self.emitters, satellite), satellite.limit_dbw_per_m2(1)
        activity_db = float(to_decibels(self.study.service.active_percent / 100))
        peak, raster = pfd_sum.highest(margins), None
        if self.is_mapped:
            bands = np.array_split(grid.latitude[:, 0], math.ceil(grid.shape[0] / _BAND_ROWS))
            sums = workers.map(partial(_sum_band, pfd_sum, grid.longitude), bands, "Aggregate pfd")
            raster = grid.raster(
                np.vstack(list(sums)) + activity_db,
                title="Aggregate pfd at the satellite",
                unit=f"dB(W/m²) in {satellite.bandwidth_mhz:g} MHz",
                description="In the worst channel of a satellite above the cell",
                marks={"Criterion": round(limit_dbw_per_m2, 2)},
            )
        return Aggregate(
            pfd_dbw_per_m2=peak.value + activity_db,
            limit_dbw_per_m2=limit_dbw_per_m2,
            place=peak.place,
            shares_percent=pfd_sum.shares_percent(peak),
            raster=raster,
        )


def _sum_band(pfd_sum: PfdSum, longitude: Floats, latitude: Floats) -> Floats:
    x, y = np.meshgrid(longitude, latitude)
    return pfd_sum(y.ravel(), x.ravel()).reshape(x.shape)
