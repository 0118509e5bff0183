"""The limits on time of an RS.1260 study, judged and put into words."""

from dataclasses import dataclass
from typing import Any

from geokit.interference.itu.rs1260 import OPERATION_LIMIT_PERCENT
from geokit.methods.rs1260.config import SensorStudy
from geokit.methods.rs1260.time_shares import FEWEST_DAYS, Share, Timing
from geokit.result.phrases import count

_LONGER = "Raise zone.orbits, and run the study again."


@dataclass(frozen=True, kw_only=True)
class TimeCheck:
    """One limit on time.

    Attributes:
        verdict: "passes", "fails" or "undecided".
        action: What the sensor must do if it fails.
        remedy: What would decide it if it is undecided.
    """

    verdict: str
    criterion: str
    finding: str
    action: str
    remedy: str


def check_times(study: SensorStudy, timing: Timing | None) -> list[TimeCheck]:
    checks = []
    if timing and timing.operation:
        checks.append(_check_operation(timing.operation))
    if timing and study.station:
        checks.append(_check_stations(study, timing))
    return checks


def time_results(timing: Timing) -> dict[str, Any]:
    results: dict[str, Any] = {}
    if timing.operation:
        results["operation_percent"] = round(timing.operation.percent, 2)
    if len(timing.stations):
        results["stations_failing"] = int((timing.stations["verdict"] == "fails").sum())
        results["stations_undecided"] = int((timing.stations["verdict"] == "undecided").sum())
    return results


def _check_operation(share: Share) -> TimeCheck:
    limit, verdict = f"{OPERATION_LIMIT_PERCENT} %", share.against(OPERATION_LIMIT_PERCENT)
    finding = f"The sensor operates for {share.percent:.2f} % of the time, and the limit is {limit}"
    if verdict == "undecided":
        finding += ", but the orbits are too few to decide"
    return TimeCheck(
        verdict=verdict,
        criterion=f"operation for at most {limit} of the time (Annex 1, §2)",
        finding=f"{finding}.",
        action=f"operate for at most {limit} of the time",
        remedy=_LONGER,
    )


def _check_stations(study: SensorStudy, timing: Timing) -> TimeCheck:
    table = timing.stations
    verdict = next(v for v in ("fails", "undecided", "passes") if v in set(table["verdict"]))
    alike = table[table["verdict"] == verdict]
    row = (alike["over_high_percent"] / alike["limit_percent"]).idxmax()
    worst, station = alike.loc[row], study.station[int(row)]
    level = f"{worst['threshold_dbw_per_m2_hz']:g} dB(W/(m²·Hz))"
    limit = f"{worst['limit_percent']:g} %"
    if verdict == "fails":
        percent = worst["peak_over_percent" if station.level == "peak" else "mean_over_percent"]
        time = f"exceeds {level} for {percent:.3g} %"
    elif verdict == "undecided":
        time = f"may exceed {level} for up to {worst['over_high_percent']:.3g} %"
    else:
        time = f"exceeds {level} for at most {worst['over_high_percent']:.3g} %"
    finding = f"At {station.name}, the pfd {time} of the time, and Table 3 allows {limit}."
    action = f"transmit for less time within the line of sight of {station.name}"
    if verdict == "fails" and len(alike) > 1:
        finding += f" The criterion is also exceeded at {count(len(alike) - 1, 'other station')}."
        action += " and of each other station that fails"

    if timing.days < FEWEST_DAYS:
        remedy = f"Raise zone.orbits to cover more than {FEWEST_DAYS} days."
    elif study.operation is None or study.operation.time_percent:
        remedy = "Give the places where the sensor transmits, as operation.area."
    elif study.sensor.beam is None:
        remedy = "Give the sensor's antenna pattern, as sensor.beam."
    elif worst["mean_over_percent"] <= worst["limit_percent"] < worst["peak_over_percent"] and (
        station.level is None
    ):
        remedy = "Decide whether the mean or the peak pfd applies, and set the station's level."
    else:
        remedy = _LONGER
    return TimeCheck(
        verdict=verdict,
        criterion=f"pfd of {level} for {limit} of the time at {station.name} (Annex 1, Table 3)",
        finding=finding,
        action=action,
        remedy=remedy,
    )
