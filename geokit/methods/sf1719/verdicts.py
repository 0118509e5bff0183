"""The statistical study's result: each receiver against both criteria."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.geo.stations import make_stations
from geokit.interference.monte_carlo import Verdict
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import EDITION
from geokit.methods.sf1719.wording import name_way
from geokit.result import Curve, Layer, Notice, Result, Series
from geokit.result.builder import build_result
from geokit.scenario.region import Region

TERMS = ("long_term", "short_term")
LEVELS_DB = np.arange(-60.0, 101)
# The text's own case loses 3 % of its activity to the lack of channels. Much more is another case.
_MOST_DILUTION = 1.05
_NOT_ASSESSED = "not assessed"
_DILUTED = "too few channels for the activity"


@dataclass(frozen=True)
class Activity:
    """The mean share of the terminals that send: as the study asks, and as the channels allow."""

    requested_percent: float
    achieved_percent: float

    @property
    def dilution(self) -> float:
        """By what factor more terminals would send, if each found a channel."""
        if self.achieved_percent >= self.requested_percent:
            return 1.0
        return self.requested_percent / self.achieved_percent


@dataclass(frozen=True)
class Judged:
    """A receiver's verdict and criterion for each of TERMS, and why it cannot pass, if so."""

    verdicts: list[Verdict]
    max_i_over_n_db: list[float]
    gaps: list[str]


def _outcome(verdict: Verdict, gap: str, activity: Activity, limit: float) -> tuple[str, str]:
    """The verdict in a word, and any reason why it is not assessed. A failure always stands."""
    if verdict.decided and not verdict.passes:
        return "fails", ""
    if gap:
        return _NOT_ASSESSED, gap
    if activity.dilution > _MOST_DILUTION:
        return _NOT_ASSESSED, _DILUTED
    if not verdict.decided:
        return "undecided", ""
    # The time over a level grows about in proportion to the activity.
    if activity.dilution * verdict.high_percent >= limit:
        return _NOT_ASSESSED, _DILUTED
    return "passes", ""


def report(
    study: SharingStudy,
    region: Region,
    judged: list[Judged],
    activity: Activity,
    exceeded_percent: Floats,
    layers: dict[str, Layer],
) -> Result:
    """`exceeded_percent` has a row for each receiver, and a column for each of LEVELS_DB."""
    section = study.statistics
    names, samples = region.stations["name"], judged[0].verdicts[0].samples
    listed = pd.DataFrame({"name": names})
    results: dict[str, Any] = {
        "edition": EDITION,
        "model": study.propagation.edition,
        "samples": samples,
        "requested_active_percent": round(activity.requested_percent, 4),
        "achieved_active_percent": round(activity.achieved_percent, 4),
    }
    clauses: list[str] = []
    levels_db, limits = {}, {}
    reasons = [""] * len(judged)
    for column, term in enumerate(TERMS):
        own = [each.verdicts[column] for each in judged]
        words = term.replace("_", "-")
        level_db, limit = (
            getattr(section, f"{term}_max_i_over_n_db"),
            getattr(section, f"{term}_percent"),
        )
        levels_db[f"{words.capitalize()} I/N (dB)"] = level_db
        limits[f"{words.capitalize()} limit: {limit:g} %"] = limit
        for figure in ("percent", "low_percent", "high_percent"):
            listed[f"{term}_exceeded_{figure}"] = [round(getattr(each, figure), 6) for each in own]
        listed[f"{term}_max_i_over_n_db"] = [
            round(each.max_i_over_n_db[column], 2) for each in judged
        ]
        outcomes = []
        for index, verdict in enumerate(own):
            outcome, reason = _outcome(verdict, judged[index].gaps[column], activity, limit)
            outcomes.append(outcome)
            reasons[index] = reasons[index] or reason
        listed[f"{term}_verdict"] = outcomes
        results[f"{term}_receivers_not_assessed"] = unassessed = outcomes.count(_NOT_ASSESSED)
        results[f"{term}_receivers_failing"] = failures = outcomes.count("fails")
        results[f"{term}_receivers_undecided"] = undecided = outcomes.count("undecided")
        criterion = f"I/N over {level_db:+g} dB for {limit:g} % of the time".replace("-", "−")
        region.provenance.settings[f"{words.capitalize()} criterion"] = criterion
        counts = {"undecided": undecided, _NOT_ASSESSED: unassessed}
        doubts = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
        doubt = f" ({doubts})" if doubts else ""
        clauses.append(
            f"{failures:,} {'fails' if failures == 1 else 'fail'} the {words} criterion{doubt}"
        )
        if undecided:
            tail = (1 - study.monte_carlo.confidence_percent / 100) / 2
            needed = math.ceil(math.log(tail) / math.log1p(-limit / 100))
            remedy = "Raise monte_carlo.max_batches"
            remedy += f": a pass needs {needed:,} samples or more." if needed > samples else "."
            region.provenance.warn(
                Notice(
                    "verdict-undecided",
                    f"{samples:,} samples cannot tell {undecided:,} of the receivers from the "
                    f"{words} limit of {limit:g} %.",
                    remedy,
                )
            )
    listed["not_assessed_reason"] = reasons
    results["receivers"] = listed.to_dict("records")
    features = region.stations.join(listed.drop(columns="name"))
    for term, level_db in zip(TERMS, levels_db.values(), strict=True):
        allowed, level = getattr(section, f"{term}_percent"), f"{level_db:+g}".replace("-", "−")
        layers[f"receivers_{term}"] = Layer(
            features=features,
            title=f"Receivers: time with I/N over {level} dB. More than {allowed:g} % fails",
            kind="station",
            value_column=f"{term}_exceeded_percent",
            unit="% of the time",
            visible=term == "short_term",
        )
    if study.cell and study.site:
        base = make_stations(**study.site.model_dump())
        layers["site"] = Layer(features=base, title="Base station", kind="station")

    ranked = listed.sort_values(
        ["short_term_exceeded_percent", "long_term_exceeded_percent"], kind="stable"
    ).index
    shown = {ranked[-1]: "worst in the short term"}
    shown.setdefault(listed["long_term_exceeded_percent"].idxmax(), "worst in the long term")
    shown.setdefault(ranked[len(ranked) // 2], "the median")
    shown.setdefault(0, "the first")
    curve = Curve(
        title=f"I/N against both criteria, {name_way(study)}",
        x_label="I/N (dB)",
        y_label="Time for which it is exceeded (%)",
        series=[
            Series(name=f"{names[index]}: {why}", x=LEVELS_DB, y=exceeded_percent[index])
            for index, why in shown.items()
        ],
        x_marks=levels_db,
        y_marks=limits,
        log_y=True,
    )
    distributions = pd.DataFrame(
        {
            "name": np.repeat(names.to_numpy(), len(LEVELS_DB)),
            "i_over_n_db": np.tile(LEVELS_DB, len(names)),
            "exceeded_percent": exceeded_percent.ravel(),
        }
    )
    answer = (
        f"Of {len(names):,} {'receivers' if len(names) > 1 else 'receiver'}, worked "
        f"{name_way(study)}, {clauses[0]} and {clauses[1]}."
    )
    if causes := "; ".join(dict.fromkeys(filter(None, reasons))):
        failing = any(results[f"{term}_receivers_failing"] for term in TERMS)
        answer = (
            f"{answer} Not assessed: {causes}." if failing else f"Not assessed: {causes}. {answer}"
        )
    if activity.dilution > 1:
        answer += (
            f" The channels allow an activity of {activity.achieved_percent:.3g} %, against the "
            f"{activity.requested_percent:.3g} % asked for."
        )
    return build_result(
        region.provenance,
        answer,
        results,
        layers=layers,
        tables={"receivers": listed, "interference_distribution": distributions},
        curves={"interference_distribution": curve},
    )
