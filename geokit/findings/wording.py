"""Levels, margins and criteria, as the answer and the column `cause` give them."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from geokit.analysis.unassessed import Reasons
from geokit.analysis.verdicts import NOT_ASSESSED
from geokit.arrays import Booleans
from geokit.inputs.stations.presets import PRESETS
from geokit.result.phrases import count, say_excess, say_level
from geokit.scenario.propagation import PERIODS, Propagation
from geokit.scenario.victims import Victims, say_apportioned

FROM_STUDY = "set in the study"


def say_found(level: float, unit: str) -> str:
    return say_level(round(level, 1) + 0.0, unit)


def say_limit(level: float, unit: str) -> str:
    """A criterion keeps the decimals that it was given with."""
    return say_level(round(level, 2) + 0.0, unit)


def say_margin(margin_db: float) -> str:
    """Its size. A small excess never reads as zero, and a margin to spare is never rounded up."""
    if margin_db < 0:
        return say_excess(-margin_db)
    return f"{margin_db:.2f} dB" if margin_db < 1 else f"{math.floor(10 * margin_db) / 10:.1f} dB"


def say_reduction(margin_db: float) -> str:
    """Rounded up, so that it is enough."""
    return say_excess(-margin_db)


def say_time(percent: float | None, propagation: Propagation) -> str:
    """In words that follow a level. They are empty if the model has no statistics of time."""
    period = "the time" if propagation.period == PERIODS["year"] else propagation.period
    return "" if percent is None else f" for {percent:g} % of {period}"


def say_share(chosen: Booleans, noun: str) -> str:
    return f"{chosen.sum():,} of {count(len(chosen), noun)}" if len(chosen) > 1 else f"the {noun}"


def say_not_assessed(verdicts_by_noun: dict[str, NDArray[np.str_]]) -> str:
    """One sentence for the transmitters and the receivers, or nothing if all are assessed."""
    chosen_by_noun = {noun: each == NOT_ASSESSED for noun, each in verdicts_by_noun.items()}
    shares = [say_share(each, noun) for noun, each in chosen_by_noun.items() if each.any()]
    if not shares:
        return ""
    words = " and ".join(shares)
    verb = "are" if sum(each.sum() for each in chosen_by_noun.values()) > 1 else "is"
    return f"{words[0].upper()}{words[1:]} {verb} not assessed."


def say_reasons(reasons: Reasons, row: int) -> str:
    return " ".join(
        f"Not assessed against {against}: {remark}." if against else f"Not assessed: {remark}."
        for remark, against in reasons.of(row)
    )


class CriterionWords:
    """The receivers' protection criteria in words. A `term` is an index into their `terms`."""

    def __init__(self, victims: Victims, propagation: Propagation) -> None:
        self._victims, self._presets = victims, victims.text("preset")
        self._propagation = propagation

    def term_of(self, name: str) -> int:
        """From a name in the column `criterion`."""
        return int(name.startswith("short"))

    def value(self, row: int, term: int) -> str:
        victims = self._victims
        name, percent = victims.criterion_names[term, row], victims.percents[term]
        lower_db = victims.criteria.apportionment_db
        words = f"I/N of {say_limit(victims.limits_db[term, row] + lower_db, 'dB')}"
        # Where a sensitivity gives the noise too, the I/N is a bare 0 dB, which tells nothing.
        is_from_sensitivity = np.isfinite(victims["sensitivity_dbw"][row])
        if name == "threshold" or (is_from_sensitivity and victims.limits_db[term, row] == 0):
            words = f"interference of {say_limit(victims.limits_dbw[term, row] + lower_db, 'dBW')}"
        elif name == "C/I":
            words = f"C/I of {say_limit(np.nan_to_num(victims['protection_ratio_db'][row]), 'dB')}"
        words += say_time(percent, self._propagation)
        return f"{words}, {say_apportioned(lower_db)}" if lower_db else words

    def named(self, row: int, term: int) -> str:
        """Such as "long-term criterion (I/N of −10 dB for 20 % of the time)"."""
        kind = "short-term" if term else "long-term"
        if self._victims.percents[term] is None:
            kind = "protection"
        return f"{kind} criterion ({self.value(row, term)})"

    def found(self, row: int, term: int, i_over_n_db: float) -> str:
        """A level in the quantity of its criterion."""
        victims = self._victims
        name = victims.criterion_names[term, row]
        if name == "threshold":
            return f"interference is {say_found(victims.noise_dbw[row] + i_over_n_db, 'dBW')}"
        if name == "C/I":
            ratio_db = np.nan_to_num(victims["protection_ratio_db"][row])
            ratio_db += (
                victims.limits_db[term, row] + victims.criteria.apportionment_db - i_over_n_db
            )
            return f"C/I is {say_found(ratio_db, 'dB')}"
        return f"I/N is {say_found(i_over_n_db, 'dB')}"

    def of_budget(self, row: int, budget: Mapping[str, float]) -> str:
        """A sentence on one pair, from the terms of its link budget."""
        if not np.isfinite(margin_db := budget["margin_db"]):
            return "With the spectra of the study, the receiver takes in none of this emission."
        levels_db = np.array([budget[f"{each}_i_over_n_db"] for each in self._victims.terms])
        term = int(np.argmax(levels_db - self._victims.limits_db[:, row]))
        return (
            f"The single-entry {self.found(row, term, levels_db[term])}, which "
            f"{'exceeds' if margin_db < 0 else 'meets'} the {self.named(row, term)} by "
            f"{say_margin(margin_db)}."
        )

    def source(self, row: int, term: int) -> str:
        victims = self._victims
        stated = victims.criteria.long_term_max_i_over_n_db is not None
        if victims.criterion_names[term, row] == "long-term I/N" and not stated:
            if np.isnan(victims["long_term_max_i_over_n_db"][row]):
                return "assumed by default"
        elif term or victims.criterion_names[term, row] == "long-term I/N":
            return FROM_STUDY
        return self._preset_source(row, term) or FROM_STUDY

    def _preset_source(self, row: int, term: int) -> str:
        """Empty unless the criterion has the value that the receiver's preset gives."""
        victims, name = self._victims, self._presets[row]
        values = (PRESETS[name].receiver or {}) if name in PRESETS else {}
        if values.get("long_term_max_i_over_n_db") == victims.limits_db[term, row]:
            return f"from the preset {name}"
        limit_dbw = values.get("sensitivity_dbw", np.nan) - victims["protection_ratio_db"][row]
        if abs(limit_dbw - victims.limits_dbw[term, row]) < 0.01:
            return (
                f"the sensitivity of {say_limit(values['sensitivity_dbw'], 'dBW')} of an ITU-R "
                f"{name} receiver, less a protection ratio of "
                f"{say_limit(victims['protection_ratio_db'][row], 'dB')} {FROM_STUDY}"
            )
        return ""

    def with_source(self, row: int, term: int) -> str:
        name = self._victims.names[row]
        return f"{self.value(row, term)} at {name} ({self.source(row, term)})"

    def of_all(self, rows: list[int]) -> str:
        """For a verdict that rests on all of some receivers."""
        terms = range(len(self._victims.terms))
        each = {
            f"{self.value(r, term)} ({self.source(r, term)})": 0 for r in rows for term in terms
        }
        if len(each) > 2:
            return f"Each receiver's own, such as {next(iter(each))}"
        return " and ".join(each)
