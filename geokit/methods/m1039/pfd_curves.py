"""Annex 2's curves: the pfd and its exceedance against distance, level and traffic."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.interference.budget import to_decibels
from geokit.interference.itu.m1039.flux import (
    Exceedance,
    exceedance_by_level,
    exceedance_without,
)
from geokit.methods.m1039.config import PfdSection
from geokit.methods.m1039.reporting import rounded
from geokit.methods.m1039.station_loss import Surroundings
from geokit.propagation import m1039
from geokit.result import Curve, Series
from geokit.result.builder import Findings
from geokit.result.phrases import count

_FROM_THRESHOLD_DB = np.arange(-50.0, 31, 2)
_TRAFFIC_PERCENTS = np.array([0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10])
_TRAFFIC_PERCENTS = np.r_[_TRAFFIC_PERCENTS, 20:101:10]
_SEPARATIONS, _DISTANCES = 31, 100
_LEVEL = "level_dbw_per_m2_4khz"
_PFD_LABEL = "pfd, dB(W/m²) in 4 kHz"
_TRAFFIC_NAMES = {"probability": "The study's traffic", "peak_probability": "A geographic peak"}


@dataclass(frozen=True)
class Terminals:
    """The places within `pfd.radius_km` of one station from which terminals transmit.

    Attributes:
        excess_db: The pfd from each place, over the threshold.
        isolation_db: For each frequency offset, on both sides.
        mean_active: Λ for each case of traffic, by the name of its probability's column.
    """

    excess_db: Floats
    distance_m: Floats
    share: Floats
    isolation_db: list[float]
    mean_active: dict[str, float]

    def probabilities(self, points: list[Exceedance]) -> dict[str, list[float]]:
        return {
            column: [rounded(each.probability(mean)) for each in points]
            for column, mean in self.mean_active.items()
        }


class FluxCurves:
    """Each table has every station. Its curve has the worst station at each point."""

    def __init__(self, section: PfdSection, lossless_dbw_per_m2_4khz: float) -> None:
        self._section, self._lossless = section, lossless_dbw_per_m2_4khz
        self._counts = range(1, section.max_terminals + 1)
        self._frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
        # For each station, the greatest pfd from one terminal at `pfd.radius_km` or beyond.
        self._uncounted: list[float] = []

    def add(
        self, around: Surroundings, height_m: float, terminals: Terminals, exceedance: Exceedance
    ) -> None:
        radius_m = np.array([1000 * self._section.radius_km])
        self._uncounted.append(self._lossless - float(around.least_loss_db(radius_m, height_m)[0]))
        for name, columns in {
            "pfd_by_distance": self._pfd_by_distance(around, height_m),
            "exceedance_by_level": self._by_level(terminals, self._uncounted[-1]),
            "exceedance_by_distance": self._by_separation(terminals),
            "exceedance_by_traffic": self._by_traffic(exceedance),
        }.items():
            self._frames[name].append(pd.DataFrame({"station": around.name} | columns))

    def _pfd_by_distance(self, around: Surroundings, height_m: float) -> dict[str, Any]:
        """Figure 9."""
        assert around.study.grid is not None
        distance_km = around.study.grid.radius_km * np.arange(1, _DISTANCES + 1) / _DISTANCES
        if around.study.propagation.is_prescribed:
            distance_km = np.unique(distance_km.clip(m1039.NEAREST_KM, m1039.FARTHEST_KM))
        single = self._lossless - around.least_loss_db(1000 * distance_km, height_m)
        return {"distance_km": distance_km.round(4)} | {
            f"pfd_{n}_dbw_per_m2_4khz": (single + to_decibels(n)).round(2) for n in self._counts
        }

    def _by_level(self, terminals: Terminals, uncounted: float) -> dict[str, Any]:
        """Figure 10 for each number of terminals, and equation (38) for all of them."""
        points = exceedance_by_level(
            terminals.excess_db,
            terminals.share,
            _FROM_THRESHOLD_DB,
            isolation_db=terminals.isolation_db,
            most=self._section.max_terminals,
        )
        levels = self._section.threshold_dbw_per_m2_4khz + _FROM_THRESHOLD_DB
        columns: dict[str, Any] = {_LEVEL: levels, **terminals.probabilities(points)}
        for n in self._counts:
            columns[f"probability_with_{n}"] = [rounded(each.by_count[n]) for each in points]
        return columns | {"cut_off": levels < uncounted}

    def _by_separation(self, terminals: Terminals) -> dict[str, Any]:
        separation_km = np.linspace(0, self._section.radius_km, _SEPARATIONS)[:-1]
        points = [
            exceedance_without(
                terminals.excess_db,
                terminals.share,
                terminals.distance_m < 1000 * each_km,
                isolation_db=terminals.isolation_db,
                most=self._section.max_terminals,
            )
            for each_km in separation_km
        ]
        return {"separation_km": separation_km.round(4), **terminals.probabilities(points)}

    def _by_traffic(self, exceedance: Exceedance) -> dict[str, Any]:
        """Figure 11. Heavy traffic often has more terminals than equation (38) counts."""
        from scipy.special import pdtrc

        means = self._section.mean_active * _TRAFFIC_PERCENTS / 100
        counted = np.array([exceedance.probability(mean) for mean in means])
        high = counted + pdtrc(self._section.max_terminals, means)
        return {
            "traffic_percent": _TRAFFIC_PERCENTS,
            "probability": [rounded(each) for each in counted],
            "high_probability": [rounded(each) for each in high],
        }

    def finish(self) -> Findings:
        tables = {name: pd.concat(each, ignore_index=True) for name, each in self._frames.items()}
        section = self._section
        threshold = {"Threshold": section.threshold_dbw_per_m2_4khz}
        within = f"within {section.radius_km:g} km"
        exceedance = f"Exceedance of the threshold at the worst station, by terminals {within}"
        if max(self._uncounted) > section.threshold_dbw_per_m2_4khz:
            exceedance += ". Those beyond exceed it too, and are not counted"
        pfds = {f"pfd_{n}_dbw_per_m2_4khz": count(n, "terminal") for n in self._counts}
        counts = {f"probability_with_{n}": count(n, "terminal") for n in self._counts}
        curves = {
            "pfd_by_distance": Curve(
                title="Greatest pfd at any station, against distance",
                x_label="Least distance of the terminals from the station, km",
                y_label=_PFD_LABEL,
                series=_worst(tables["pfd_by_distance"], "distance_km", pfds),
                y_marks=threshold,
            ),
            "pfd_distribution": _probability_curve(
                f"Aggregate pfd at the worst station, while terminals {within} transmit",
                _PFD_LABEL,
                _worst(tables["exceedance_by_level"], _LEVEL, counts),
                x_marks=threshold,
            ),
            "exceedance_by_level": _probability_curve(
                f"Exceedance of each pfd at the worst station, by terminals {within}",
                _PFD_LABEL,
                self._level_series(tables["exceedance_by_level"]),
                x_marks=threshold,
            ),
            "exceedance_by_distance": _probability_curve(
                exceedance,
                "Separation distance within which no terminal transmits, km",
                _worst(tables["exceedance_by_distance"], "separation_km", _TRAFFIC_NAMES),
            ),
            "exceedance_by_traffic": _probability_curve(
                exceedance,
                f"Share of the system's traffic {within}, %",
                [self._traffic_series(tables["exceedance_by_traffic"])],
                log_x=True,
            ),
        }
        return Findings({}, tables=tables, curves=curves)

    def _level_series(self, table: pd.DataFrame) -> list[Series]:
        """The levels that terminals beyond the radius also exceed have lines of their own."""
        cut_off = table[_LEVEL] < max(self._uncounted)
        beyond = f"too low, since terminals beyond {self._section.radius_km:g} km are not counted"
        names = {column: f"{name}: {beyond}" for column, name in _TRAFFIC_NAMES.items()}
        series = _worst(table[~cut_off], _LEVEL, _TRAFFIC_NAMES)
        series += _worst(table[cut_off], _LEVEL, names)
        return [each for each in series if len(each.x)]

    def _traffic_series(self, table: pd.DataFrame) -> Series:
        worst = table.drop(columns="station").groupby("traffic_percent").max()
        return Series(
            name=f"Up to {count(self._section.max_terminals, 'terminal')} at once. Any band shows "
            "what more could add",
            x=worst.index.to_numpy(),
            y=worst["probability"].to_numpy(),
            low=worst["probability"].to_numpy(),
            high=worst["high_probability"].to_numpy(),
        )


def _worst(table: pd.DataFrame, x: str, names: dict[str, str]) -> list[Series]:
    """A line for each named column that the table has."""
    worst = table.drop(columns="station").groupby(x).max()
    return [
        Series(name=name, x=worst.index.to_numpy(), y=worst[column].to_numpy())
        for column, name in names.items()
        if column in worst
    ]


def _probability_curve(title: str, x_label: str, series: list[Series], **look: Any) -> Curve:
    return Curve(
        title=title,
        x_label=x_label,
        y_label="Probability of exceedance",
        series=series,
        log_y=any(each.y.any() for each in series),
        **look,
    )
