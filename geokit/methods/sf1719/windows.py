"""The worst window of §4.2.3 in a study: its search, its samples, and what they show."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats, finite
from geokit.errors import InputError
from geokit.interference.budget import to_decibels
from geokit.interference.itu.sf1719.aggregate import Conditions, Uplinks, Victim, simulate
from geokit.interference.itu.sf1719.window import MeanInterference, worst_start_s
from geokit.interference.monte_carlo import random_stream
from geokit.methods.sf1719.config import SharingStudy, WindowSection
from geokit.methods.sf1719.verdicts import LEVELS_DB, TERMS
from geokit.methods.sf1719.wording import name_receivers
from geokit.result import Curve, Notice, Series
from geokit.result.builder import Findings
from geokit.result.phrases import count
from geokit.scenario.region import Region
from geokit.scenario.victims import Victims

Sources = Sequence[tuple[Uplinks, Sequence[Victim]]]

# The first number of the random stream.
_STREAM = 4
# A cell's first receivers are the sectors of its base station.
_SECTORS = 4
# These bound the memory: of the whole search, and of one piece of it.
_MOST_LEVELS, _AIMS_AT_ONCE = 40_000_000, 200_000
# With less of the coupling than this, the other terminals could decide which window is the worst.
_LEAST_SEARCHED_PERCENT = 50


class WorstWindows:
    """Each receiver's worst window, and its time over both criteria in that window."""

    def __init__(
        self,
        study: SharingStudy,
        section: WindowSection,
        region: Region,
        receivers: Victims,
        conditions: Conditions,
    ) -> None:
        assert study.statistics is not None
        self._section, self._seed, self._region = section, study.seed, region
        self._receivers, self._conditions = receivers, conditions
        self._allowed_percent = [getattr(study.statistics, f"{term}_percent") for term in TERMS]
        self._duration_s = np.full(len(receivers), float(section.duration_s))
        if study.cell:
            self._duration_s[:_SECTORS] = section.base_duration_s
        self._steps = math.ceil(conditions.duration_s / section.step_s)
        if self._steps * len(receivers) > _MOST_LEVELS:
            raise InputError(
                f"worst_window: the search has {self._steps * len(receivers):,} steps over all "
                f"receivers, and the limit is {_MOST_LEVELS:,}. Raise its step_s, or lower "
                "statistics.duration_s."
            )
        lengths = " or ".join(f"{each:,g}" for each in np.unique(self._duration_s))
        region.provenance.assume(
            Notice(
                "sf1719-worst-window",
                f"A receiver's worst window is the {lengths} s with the greatest "
                f"mean interference in a clear sky. The search covers {conditions.duration_s:,.0f} "
                f"s in steps of {section.step_s:g} s, and follows up to "
                f"{section.searched_terminals:,} terminals of each system. The window's "
                f"{section.samples:,} samples include all terminals, and draw the rain as usual.",
            )
        )

    def add_to(self, findings: Findings, sources: Sources) -> Booleans:
        """Returns whether each receiver (rows) exceeds each criterion in its window."""
        receivers, samples = self._receivers, self._section.samples
        start_s, searched_percent = self._search(sources)

        def sample_window(row: int) -> tuple[Floats, float]:
            time_s = start_s[row] + (np.arange(samples) + 0.5) / samples * self._duration_s[row]
            own = [(uplinks, [victims[row]]) for uplinks, victims in sources]
            random = random_stream(self._seed, _STREAM, row)
            watts = simulate(own, self._conditions, random, samples, time_s)[0].sum(axis=(0, 1))
            ratio_db = to_decibels(watts) - receivers.noise_dbw[row]
            levels_db = np.r_[receivers.limits_db[:, row], LEVELS_DB]
            return 100 * (ratio_db > levels_db[:, None]).mean(axis=1), float(ratio_db.max())

        found = list(self._region.workers.map(sample_window, range(len(receivers)), "Windows"))
        percent = np.array([each for each, _ in found])
        exceeds = percent[:, : len(TERMS)] > self._allowed_percent
        table = {
            "name": receivers.listed_names,
            "start_s": start_s.round(2),
            "duration_s": self._duration_s,
            "searched_coupling_percent": searched_percent.round(1),
            "max_i_over_n_db": finite(np.array([peak_db for _, peak_db in found])).round(2),
        }
        for column, term in enumerate(TERMS):
            table[f"{term}_exceeded_percent"] = percent[:, column].round(6)
        findings.tables["worst_window"] = pd.DataFrame(table)
        findings.results["worst_window"] = {"samples": samples}
        parts = []
        for column, term in enumerate(TERMS):
            over, most = int(exceeds[:, column].sum()), float(percent[:, column].max())
            findings.results["worst_window"] |= {
                f"{term}_receivers_exceeding": over,
                f"{term}_max_exceeded_percent": round(most, 6),
            }
            if over:
                parts.append(
                    f"the {term.replace('_', '-')} criterion at {count(over, 'receiver')} (for up "
                    f"to {most:.3g} % of the window)"
                )
        outcome = " and ".join(parts) or f"neither criterion in {samples:,} samples"
        findings.sentences.append(f"In the worst window (§4.2.3), it exceeds {outcome}.")
        findings.curves["worst_window"] = self._curve(percent)
        return np.asarray(exceeds)

    def _search(self, sources: Sources) -> tuple[Floats, Floats]:
        """Each window's start, and the share of the receiver's coupling that its search follows."""
        means = [MeanInterference(*each, self._section.searched_terminals) for each in sources]
        step_s = self._conditions.duration_s / self._steps
        time_s = (np.arange(self._steps) + 0.5) * step_s
        aims = len(time_s) * max(len(each.terminals) for each in means)
        pieces = np.array_split(time_s, min(math.ceil(aims / _AIMS_AT_ONCE), len(time_s)))

        def add_up(some_s: Floats) -> Floats:
            return np.asarray(np.sum([each.watts(some_s) for each in means], axis=0))

        watts = np.hstack(list(self._region.workers.map(add_up, pieces, "Search")))
        start_s = [
            worst_start_s(row, step_s, duration_s)
            for row, duration_s in zip(watts, self._duration_s, strict=True)
        ]
        followed_w, all_w = np.sum([(each.followed_w, each.all_w) for each in means], axis=0)
        percent = 100 * np.divide(followed_w, all_w, out=np.ones_like(all_w), where=all_w > 0)
        if (few := percent < _LEAST_SEARCHED_PERCENT).any():
            self._region.provenance.warn(
                Notice(
                    "sf1719-window-search-partial",
                    f"At {name_receivers(self._receivers.listed_names[few])}, the search follows "
                    f"terminals with under {_LEAST_SEARCHED_PERCENT} % of the coupling, so a worse "
                    "window may exist.",
                    "Raise statistics.worst_window.searched_terminals.",
                )
            )
        return np.array(start_s), percent

    def _curve(self, percent: Floats) -> Curve:
        """`percent` has a column for each of TERMS, and then for each of LEVELS_DB."""
        names, limits_db = self._receivers.listed_names, self._receivers.limits_db
        shown = {int(percent[:, 1].argmax()): "worst in the short term"}
        shown.setdefault(int(percent[:, 0].argmax()), "worst in the long term")
        shown.setdefault(0, "the first")
        words = [term.replace("_", "-").capitalize() for term in TERMS]
        return Curve(
            title="Aggregate I/N in each receiver's worst window",
            x_label="I/N (dB)",
            y_label="Share of the window for which it is exceeded (%)",
            series=[
                Series(name=f"{names[row]}: {why}", x=LEVELS_DB, y=percent[row, len(TERMS) :])
                for row, why in shown.items()
            ],
            x_marks={
                f"{term} I/N (dB)": float(own_db.max())
                for term, own_db in zip(words, limits_db, strict=True)
            },
            y_marks={
                f"{term} criterion: {allowed:g} %": allowed
                for term, allowed in zip(words, self._allowed_percent, strict=True)
            },
            log_y=True,
        )
