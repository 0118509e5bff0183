"""The tables and curves of an IMT study."""

from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.inputs.tables.mitigated import REDUCTION
from geokit.interference.itu.m2101.exceedance import LEVELS_DB
from geokit.methods.m2101.assessment import Assessment, Outcome, floor_db
from geokit.methods.m2101.mitigation import by_network
from geokit.methods.m2101.solution import Solution
from geokit.result import Curve, Series

# The CDF is given at these, from the median down to a little under the rarest criterion.
_PERCENTS = np.outer(10.0 ** np.arange(1, -5, -1), [9, 8, 7, 6, 5, 4, 3, 2.5, 2, 1.5, 1]).ravel()
_SECTOR_COLUMNS = [
    "name",
    "latitude",
    "longitude",
    "height_m",
    "frequency_ghz",
    "eirp_dbw",
    "distance_km",
]


def shown_db(found: Assessment | Outcome, level_db: float) -> float | None:
    """A level in the victim's own terms. None if it is too low for the simulation to count."""
    return None if level_db <= LEVELS_DB[1] else round(level_db + found.victim.shown_offset_db, 2)


def victim_row(found: Assessment) -> dict[str, Any]:
    victim, worst = found.victim, found.worst
    row = {
        "name": victim.name,
        "kind": victim.section.kind,
        "frequency_ghz": victim.frequency_ghz,
        "bandwidth_mhz": victim.bandwidth_mhz,
        "verdict": found.verdict,
        "margin_db": floor_db(worst.margin_db.value),
        "criterion": worst.criterion.name,
    }
    if victim.is_telescope:
        row["data_loss_percent"] = _figures(found.outcomes[0].over_percent.value)
    for each in found.outcomes:
        key = each.criterion.key
        row[f"{key}_{victim.quantity}"] = shown_db(each, each.level_db.value)
        row[f"{key}_margin_db"] = floor_db(each.margin_db.value)
    return row


def criterion_rows(assessments: list[Assessment], case: str) -> list[dict[str, Any]]:
    return [
        {
            "victim": each.victim.name,
            "criterion": each.criterion.name,
            "case": case,
            "unit": "I/N in dB" if each.victim.unit == "dB" else each.victim.unit,
            "limit": shown_db(each, each.criterion.limit.level_db),
            "time_percent": each.criterion.limit.percent,
            "level": shown_db(each, each.level_db.value),
            "margin_db": floor_db(each.margin_db.value),
            "lowest_margin_db": floor_db(each.margin_db.low),
            "highest_margin_db": floor_db(each.margin_db.high),
            "exceeded_percent": _figures(each.over_percent.value),
            "exceeded_low_percent": _figures(each.over_percent.low),
            "exceeded_high_percent": _figures(each.over_percent.high),
            "draws": found.exceedance.draws,
        }
        for found in assessments
        for each in found.outcomes
    ]


def cdf_table(found: Assessment, case: str) -> pd.DataFrame:
    rarest = min(each.percent for each in found.victim.limits)
    percents = _PERCENTS[(_PERCENTS <= 50) & (rarest / 5 <= _PERCENTS)].round(9)
    levels = [
        [shown_db(found, end) for end in found.exceedance.level_db(each)] for each in percents
    ]
    table = pd.DataFrame(np.array(levels, float), columns=["level", "low_level", "high_level"])
    unit = "I/N in dB" if found.victim.unit == "dB" else found.victim.unit
    labels = {"victim": found.victim.name, "case": case, "unit": unit, "exceeded_percent": percents}
    return pd.concat([pd.DataFrame(labels), table], axis=1)


def cdf_curve(found: Assessment, table: pd.DataFrame) -> Curve:
    victim, series = found.victim, []
    for case, own in table[table["victim"] == victim.name].dropna().groupby("case", sort=False):
        series.append(
            Series(
                name=str(case).capitalize(),
                x=own["exceeded_percent"],
                y=own["level"],
                low=own["low_level"],
                high=own["high_level"],
            )
        )
    return Curve(
        title=f"{victim.name}: CDF of the aggregate interference",
        x_label=f"Percentage of {'observations' if victim.is_telescope else 'the time'} exceeded",
        y_label="Interference, dB(W/MHz)" if victim.is_telescope else "I/N, dB",
        series=series,
        x_marks={
            f"{each.name.capitalize()} percentage": each.limit.percent for each in victim.criteria
        },
        y_marks={
            f"{each.name.capitalize()} criterion": each.limit.level_db + victim.shown_offset_db
            for each in victim.criteria
        },
        log_x=True,
    )


def mean_powers(found: Assessment) -> list[tuple[Floats, Floats]]:
    """Each network's sectors, with the path losses of the victim's worst criterion."""
    return found.aggregate.mean_powers(found.worst.criterion.limit.percent)


def share_percent(powers: Floats | float, found: Assessment) -> Floats:
    total = sum(down.sum() + up.sum() for down, up in mean_powers(found))
    return np.asarray(100 * np.divide(powers, total or 1))


def network_rows(solution: Solution) -> list[dict[str, Any]]:
    return [
        {
            "network": network.name,
            "victim": found.victim.name,
            "sectors": round(network.sector_count, 1),
            "downlink_share_percent": _figures(float(share_percent(down.sum(), found))),
            "uplink_share_percent": _figures(float(share_percent(up.sum(), found))),
        }
        for found in solution.assessments
        for network, (down, up) in zip(solution.networks, mean_powers(found), strict=True)
    ]


def sector_table(solution: Solution) -> pd.DataFrame:
    """The listed sectors, in the order of their shares at the victim with the least margin."""
    assessments, frames = solution.assessments, []
    powers = [[down + up for down, up in mean_powers(found)] for found in assessments]
    reductions = solution.reductions
    lowered = iter(by_network(solution.listed, reductions.reduction_db) if reductions else [])
    for index, network in enumerate(solution.networks):
        if network.source is None:
            continue
        shares = {
            found.victim.name: [_figures(each) for each in share_percent(own[index], found)]
            for own, found in zip(powers, assessments, strict=True)
        }
        deciding = solution.worst.victim.name
        frame = network.sectors[_SECTOR_COLUMNS].assign(
            network=network.name, victim=deciding, share_percent=shares[deciding], status="assessed"
        )
        if len(shares) > 1:
            for number, share in enumerate(shares.values(), 1):
                frame[f"victim_{number}_share_percent"] = share
        if reductions is not None:
            frame[REDUCTION] = next(lowered)
        frames.append(frame)
        if len(beyond := network.source.beyond):
            frames.append(
                beyond[_SECTOR_COLUMNS].assign(network=network.name, status="not assessed")
            )
    table = pd.concat(frames).round(
        {"eirp_dbw": 2, "distance_km": 3, "latitude": 6, "longitude": 6}
    )
    return table.sort_values("share_percent", ascending=False, kind="stable", ignore_index=True)


def parameter_table(solution: Solution) -> pd.DataFrame:
    rows = [
        {
            "network": network.name,
            "parameter": key,
            "value": getattr(network.equipment, key),
            "source": source.source,
            "evidence": source.evidence,
        }
        for network in solution.networks
        for key, source in network.equipment.sources.items()
    ]
    return pd.DataFrame(rows)


def _figures(value: float) -> float:
    return float(f"{value:.4g}")
