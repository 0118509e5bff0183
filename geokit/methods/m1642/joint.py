"""The simulation of all systems together at the worst places: M.1642-2, Annex 1, §2.4."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.world import WorldGrid
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.itu.m1642 import LIMIT_DBW_PER_M2_MHZ as LIMIT
from geokit.interference.itu.m1642 import power_at
from geokit.methods.m1642.config import JointSection
from geokit.methods.m1642.system import System
from geokit.orbits.shells import starts_of
from geokit.result import Curve, Notice, Series
from geokit.result.phrases import count
from geokit.result.provenance import Provenance
from geokit.workers import Workers

_MOST_SAMPLES, _MOST_TERMS, _TERMS_AT_ONCE = 20_000_000, 1_000_000_000, 200_000
# The least margin with which a study passes, so a search that misses more cannot be trusted.
_MISSED_DB = 1.0


@dataclass(frozen=True, kw_only=True)
class JointPeaks:
    """What a joint simulation found.

    Attributes:
        cells: The rows and columns of the places on the map.
        by_place, by_frequency: The highest epfd at each.
    """

    cells: tuple[Integers, ...]
    by_place: Floats
    by_frequency: Floats
    finding: str
    results: dict[str, Any]
    table: pd.DataFrame
    curves: dict[str, Curve]


class JointSimulation:
    """All systems on one clock, as an aircraft sees them at the map's highest cells."""

    def __init__(
        self, section: JointSection, systems: list[System], provenance: Provenance
    ) -> None:
        self.section, self.systems, self.provenance = section, systems, provenance
        constellations = [each.satellites for each in systems]
        if len(starts_of(constellations)) > 1:
            raise InputError(
                "joint: The systems' element sets start at different times. Give each system the "
                "same orbit.start."
            )
        steps = math.ceil(86_400 * section.days / section.step_s)
        samples = steps * section.places
        self.terms = samples * sum(map(len, constellations))
        if (excess := max(samples / _MOST_SAMPLES, self.terms / _MOST_TERMS)) > 1:
            raise InputError(
                f"The joint simulation is {excess:,.1f} times the largest allowed. Lower "
                "joint.days or joint.places, or raise joint.step_s."
            )
        self.time_s = section.step_s * np.arange(steps)
        for satellites in constellations:
            provenance.warnings += satellites.warnings(self.time_s)
        provenance.assume(
            Notice(
                "m1642-joint-simulation",
                f"The joint simulation of §2.4 covers {section.days:g} days in steps of "
                f"{section.step_s:g} s. Other times, places or phases between the systems may "
                "give more, so it does not lower the result.",
            )
        )

    def run(
        self, grid: WorldGrid, summed: Floats, band_mhz: Floats, workers: Workers
    ) -> JointPeaks:
        """`summed` is the map of the systems' maxima, added at each cell's worst frequency."""
        highest = np.argsort(-summed, axis=None, kind="stable")[: self.section.places]
        cells = np.unravel_index(highest, summed.shape)
        latitude, longitude = grid.latitude[cells[0], 0], grid.longitude[cells[1]]
        factors_db = [[each.section.factor_db(f) for each in self.systems] for f in band_mhz]
        simulate = partial(_simulate, self.systems, to_power(factors_db), latitude, longitude)
        parts = np.array_split(self.time_s, min(len(self.time_s), 1 + self.terms // _TERMS_AT_ONCE))
        found = list(workers.map(simulate, parts, "Joint simulation"))
        epfd = np.vstack([by_time for by_time, _ in found])
        by_frequency = np.max([each for _, each in found], axis=0)

        by_place, over_percent = epfd.max(axis=0), 100 * (epfd > LIMIT).mean(axis=0)
        table = pd.DataFrame(
            {
                "latitude": latitude,
                "longitude": longitude,
                "sum_of_maxima_dbw_per_m2_mhz": summed[cells],
                "joint_max_dbw_per_m2_mhz": by_place,
                "time_of_max_s": self.time_s[epfd.argmax(axis=0)],
                "time_over_limit_percent": over_percent,
            }
        )
        peak, sum_peak = float(by_place.max()), float(summed.max())
        if not math.isfinite(peak):
            raise InputError("No satellite is seen in the joint simulation. Raise joint.days.")
        self._check_search(peak - sum_peak)
        return JointPeaks(
            cells=cells,
            by_place=by_place,
            by_frequency=by_frequency,
            finding=self._say(peak, sum_peak, len(table)),
            results={
                "joint_max_epfd_dbw_per_m2_mhz": round(peak, 2),
                "joint_below_sum_db": round(sum_peak - peak, 2),
                "joint_time_over_limit_percent": float(f"{over_percent.max():.4g}"),
            },
            table=table,
            curves={"joint_simulation": _curve(epfd[:, by_place.argmax()])},
        )

    def _check_search(self, missed_db: float) -> None:
        if missed_db > _MISSED_DB:
            self.provenance.warn(
                Notice(
                    "joint-simulation-above-sum",
                    f"The joint simulation found {missed_db:.1f} dB more than the search of each "
                    "system, so that search may understate the epfd at other places too.",
                    "Make search.step_deg and grid.cell_deg smaller.",
                )
            )

    def _say(self, peak: float, sum_peak: float, places: int) -> str:
        words = (
            f"A joint simulation of {self.section.days:g} days at {count(places, 'place')} "
            f"reaches {peak:.2f} dB(W/(m²·MHz))"
        )
        if peak > LIMIT:
            return f"{words}, which confirms that the limit is exceeded."
        if sum_peak > LIMIT:
            return f"{words}. That is within the limit, but does not rule out a worse moment."
        return f"{words}."


def _simulate(
    systems: list[System], factors: Floats, latitude: Floats, longitude: Floats, time_s: Floats
) -> tuple[Floats, Floats]:
    """The epfd by time and place at its worst frequency, and the highest at each frequency."""
    powers = np.array(
        [
            power_at(
                each.satellites.position_km(time_s),
                latitude=latitude,
                longitude=longitude,
                emission=each.emission,
                earth=each.section.orbit.earth,
            )
            for each in systems
        ]
    )
    worst, by_frequency = np.zeros(powers.shape[1:]), []
    for factor in factors:
        total = np.einsum("s,stp->tp", factor, powers)
        worst = np.maximum(worst, total)
        by_frequency.append(total.max())
    return to_decibels(worst), to_decibels(by_frequency)


def _curve(epfd: Floats) -> Curve:
    falling = np.sort(epfd[np.isfinite(epfd)])[::-1]
    ranks = np.unique(np.geomspace(1, len(falling), 300).round().astype(int))
    return Curve(
        title="Joint simulation: complementary CDF at the worst place",
        x_label="Aggregate epfd, dB(W/(m²·MHz))",
        y_label="Time at or above the level, %",
        series=[Series(name="All systems", x=falling[ranks - 1], y=100 * ranks / len(epfd))],
        x_marks={"Limit": LIMIT},
        log_y=True,
    )
