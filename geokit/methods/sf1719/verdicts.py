"""The statistical study's result: each receiver against both criteria."""

import math
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.geo.stations import make_stations
from geokit.interference.monte_carlo import Verdict
from geokit.methods.sf1719.config import SharingStudy, StatisticsSection
from geokit.methods.sf1719.presets import EDITION, STANDARD_CRITERIA
from geokit.methods.sf1719.wording import name_source, name_way, say_i_over_n
from geokit.result import Conclusion, Curve, Layer, Notice, Result, Series
from geokit.result.builder import Findings, build_result
from geokit.result.notices import with_code
from geokit.result.phrases import count, say_excess
from geokit.scenario.assumptions import TERRAIN_GAP_CODES
from geokit.scenario.region import Region

TERMS = ("long_term", "short_term")
LEVELS_DB = np.arange(-60.0, 101)
# The text's own case loses 3 % of its activity to the lack of channels. Much more is another case.
_MOST_DILUTION = 1.05
_NOT_ASSESSED = "not assessed"
_DILUTED = "too few channels for the activity"
IN_WINDOW = "a criterion is exceeded in the worst window"
# With these warnings the levels may be too low, or the criterion not the receiver's own.
_WITHHOLD_A_PASS = (
    "sf1719-buildings-counted-twice",
    "sf1719-window-search-partial",
    "criterion-column-unused",
    *TERRAIN_GAP_CODES,
)


@dataclass(frozen=True)
class Activity:
    """The mean share of terminals that transmit: as asked for, and as the channels allow."""

    requested_percent: float
    achieved_percent: float

    @property
    def dilution(self) -> float:
        """By what factor more terminals would transmit, if each found a channel."""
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
    findings: Findings,
) -> Result:
    """`exceeded_percent` has a row for each receiver, and a column for each of LEVELS_DB.

    `findings` are the study's other parts, which follow the verdict.
    """
    section, layers = study.statistics, dict(findings.layers)
    assert section is not None
    names, samples = region.stations["name"], judged[0].verdicts[0].samples
    listed = pd.DataFrame({"name": names})
    results: dict[str, Any] = {
        "edition": EDITION,
        "model": study.propagation.edition,
        "samples": samples,
        "requested_active_percent": round(activity.requested_percent, 4),
        "achieved_active_percent": round(activity.achieved_percent, 4),
    }
    criteria: dict[str, str] = {}
    levels_db, limits = {}, {}
    is_standard = []
    reasons = [""] * len(judged)
    for column, term in enumerate(TERMS):
        own = [each.verdicts[column] for each in judged]
        words = term.replace("_", "-")
        level_db, limit = (
            getattr(section, f"{term}_max_i_over_n_db"),
            getattr(section, f"{term}_percent"),
        )
        levels_db[f"{words.capitalize()} I/N (dB)"] = level_db
        limits[f"{words.capitalize()} criterion: {limit:g} %"] = limit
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
        results[f"{term}_receivers_not_assessed"] = outcomes.count(_NOT_ASSESSED)
        results[f"{term}_receivers_failing"] = outcomes.count("fails")
        results[f"{term}_receivers_undecided"] = undecided = outcomes.count("undecided")
        own_db = listed[f"{term}_max_i_over_n_db"]
        criteria[term] = f"{say_i_over_n(own_db)} for {limit:g} % of the time"
        is_standard.append(
            (own_db == STANDARD_CRITERIA[term][0]) & (limit == STANDARD_CRITERIA[term][1])
        )
        region.provenance.settings[f"{words.capitalize()} criterion"] = criteria[term]
        if undecided:
            tail = (1 - study.monte_carlo.confidence_percent / 100) / 2
            needed = math.ceil(math.log(tail) / math.log1p(-limit / 100))
            remedy = "Raise monte_carlo.max_batches"
            remedy += f": a pass needs {needed:,} samples or more." if needed > samples else "."
            region.provenance.warn(
                Notice(
                    "verdict-undecided",
                    f"{samples:,} samples are too few to decide the {words} criterion for "
                    f"{count(undecided, 'receiver')}.",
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
            title=f"Time with I/N over {level} dB, of which {allowed:g} % is allowed",
            kind="station",
            value_column=f"{term}_exceeded_percent",
            unit="% of the time",
            visible=False,
        )
    layers |= _verdict_layers(features, section)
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
        title=f"Aggregate I/N against both criteria, {name_way(study)}",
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
    source = name_source(is_standard, "§4.2")
    conclusion = _conclude(
        listed,
        f"{criteria['long_term']}, and {criteria['short_term']} ({source})",
        [*region.provenance.warnings, *region.station_warnings],
        _excess_db(listed, exceeded_percent, section),
    )
    return build_result(
        region.provenance,
        " ".join([_answer(listed, criteria, source, conclusion), *findings.sentences]),
        results | findings.results,
        conclusion=conclusion,
        layers=layers,
        tables={"receivers": listed, "interference_distribution": distributions} | findings.tables,
        curves={"interference_distribution": curve} | findings.curves,
    )


def _receiver_verdicts(listed: pd.DataFrame) -> pd.Series:
    """For both criteria together. Only a receiver that passes both passes."""
    both = listed[[f"{term}_verdict" for term in TERMS]]
    cases = [(both == "fails").any(axis=1), (both == "passes").all(axis=1)]
    return pd.Series(np.select(cases, ["fails", "passes"], _NOT_ASSESSED), listed.index)


def _verdict_layers(features: gpd.GeoDataFrame, section: StatisticsSection) -> dict[str, Layer]:
    """The worst receiver uses the most of the time that a criterion allows. Failures come first."""
    judged = features.assign(verdict=_receiver_verdicts(features))
    shares = [
        judged[f"{term}_exceeded_percent"] / getattr(section, f"{term}_percent") for term in TERMS
    ]
    worst = np.lexsort((np.max(shares, axis=0), judged["verdict"] == "fails"))[-1]
    return {
        "receiver_verdicts": Layer(
            features=judged, title="FS receivers", kind="station", class_column="verdict"
        ),
        "worst_receiver": Layer(
            features=judged.iloc[[worst]].reset_index(drop=True),
            title="Worst-affected receiver",
            kind="station",
            is_worst_point=True,
        ),
    }


def _excess_db(listed: pd.DataFrame, exceeded_percent: Floats, section: StatisticsSection) -> float:
    """The greatest excess over a criterion, read from the distributions at the next level up."""
    excesses_db = []
    for term in TERMS:
        levels_over = (exceeded_percent > getattr(section, f"{term}_percent")).sum(axis=1)
        reached_db = LEVELS_DB[np.minimum(levels_over, len(LEVELS_DB) - 1)]
        excesses_db.append((reached_db - listed[f"{term}_max_i_over_n_db"]).max())
    return float(max(excesses_db))


def _conclude(
    listed: pd.DataFrame, criterion: str, warnings: list[Notice], excess_db: float
) -> Conclusion:
    verdicts = set(_receiver_verdicts(listed))
    if "fails" in verdicts:
        step = (
            f"Reduce the interference at the failing receivers by at least "
            f"{say_excess(excess_db)}, by separation in frequency or in distance, and repeat the "
            "study."
        )
        return Conclusion(verdict="not-compliant", criterion=criterion, next_step=step)
    step = "Write the terminals' number, power and lowest elevation into the licence."
    conclusion = Conclusion(verdict="compliant", criterion=criterion, next_step=step)
    if (listed["not_assessed_reason"] == IN_WINDOW).any():
        return conclusion.left_open(
            "Reduce the interference in the worst window, or agree with the FS operator that the "
            "criteria apply to the whole time only."
        )
    if listed["not_assessed_reason"].any():
        return conclusion.left_open("Remove the cause that the answer names, and run again.")
    if _NOT_ASSESSED in verdicts:
        return conclusion.left_open("Raise monte_carlo.max_batches, and run again.")
    for warning in with_code(warnings, *_WITHHOLD_A_PASS):
        conclusion = conclusion.left_open(warning.remedy)
    return conclusion


def _answer(
    listed: pd.DataFrame, criteria: dict[str, str], source: str, conclusion: Conclusion
) -> str:
    """One sentence for each criterion, beginning with the one that more receivers fail."""
    failures = {term: int((listed[f"{term}_verdict"] == "fails").sum()) for term in TERMS}
    receivers = count(len(listed), "FS receiver")
    sentences: list[str] = []
    for term in sorted(TERMS, key=lambda term: -failures[term]):
        subject, cited = ("It", "") if sentences else ("The aggregate interference", f"; {source}")
        criterion = f"the {term.replace('_', '-')} criterion ({criteria[term]}{cited})"
        if failures[term]:
            percent = listed[f"{term}_exceeded_percent"].max()
            sentences.append(
                f"{subject} exceeds {criterion} at {failures[term]:,} of {receivers}, for up to "
                f"{percent:.3g} % of the time."
            )
        else:
            passes = int((listed[f"{term}_verdict"] == "passes").sum())
            sentences.append(
                f"{subject} is shown to meet {criterion} at {passes:,} of {receivers}."
            )
    decided = listed[[f"{term}_verdict" for term in TERMS]].isin(["fails", "passes"]).all(axis=1)
    if not decided.all():
        causes = listed["not_assessed_reason"][~decided].replace("", "too few samples").unique()
        unassessed = count(int((~decided).sum()), "receiver")
        sentences.append(f"Not fully assessed: {unassessed} ({', '.join(causes)}).")
    elif conclusion.verdict == "not-assessed":
        sentences.append("A warning withholds the pass.")
    return " ".join(sentences)
