"""The verdict of an RS.1260 study, and its answer."""

import pandas as pd

from geokit.interference.itu.rs1260 import EDITION
from geokit.methods.rs1260.config import SensorStudy
from geokit.methods.rs1260.levels import say_criterion
from geokit.methods.rs1260.time_verdict import TimeCheck
from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import count, say_against, say_excess, say_required

_UNDERSTATING_TIME = (
    "rs1260-never-transmits",
    "rs1260-pattern-loses-power",
    "rs1260-pattern-without-side-lobe",
    "satellites-without-position",
)


def conclude(
    study: SensorStudy,
    tables: dict[str, pd.DataFrame],
    warnings: list[Notice],
    times: list[TimeCheck],
    *,
    radii_km: str,
    radars: int,
) -> tuple[Conclusion, str]:
    """The conclusion and the answer. There is no plain pass: it always rests on conditions."""
    table_1 = tables["ground_pfd"].query("table == 1")
    least = table_1.sort_values("margin_db").iloc[0]
    margin_db, limit = least["margin_db"], f"{least['limit_dbw_per_m2_hz']:g} dB(W/(m²·Hz))"
    lobe = least["criterion"].lower()
    criteria = [f"pfd of {limit} on the ground ({lobe}: {EDITION}, Annex 1, Table 1)"]
    sentences = [f"The pfd is {say_against(margin_db)} the limit of {limit} in {EDITION}."]
    actions = [f"reduce its power by at least {say_excess(-margin_db)}"] if margin_db < 0 else []

    if study.receiver:
        margins_db = tables["receivers"]["margin_db"].to_numpy()
        victim, victim_db = study.receiver[margins_db.argmin()], margins_db.min()
        criteria.append(f"{say_criterion(victim)} at {victim.name}")
        if victim_db < 0:
            sentence = f"The main lobe exceeds the protection criterion of {victim.name} by "
            sentence += say_excess(-victim_db)
            # Turning the main lobe away may not be enough, as the side lobes remain.
            action = (
                f"reduce the interference at {victim.name} by at least {say_excess(-victim_db)} "
                "(by changing frequency, or not transmitting within its line of sight)"
            )
            if (failing := int((margins_db < 0).sum())) > 1:
                sentence += f", and that of {count(failing - 1, 'other receiver')}"
                action += " and likewise at each other receiver that fails"
            sentences.insert(0, f"{sentence}.")
            actions.append(action)
    if actions:
        sentences.append("These levels can occur anywhere under the orbit, and are not mapped.")
    criteria += [each.criterion for each in times]
    sentences += [each.finding for each in times]
    actions += [each.action for each in times if each.verdict == "fails"]

    zones_apply = not with_code(warnings, "rs1260-above-450-mhz")
    if zones_apply:
        sentences.append(
            f"The sensor must not transmit within {radii_km} km of "
            f"{'each of ' if radars > 1 else ''}{count(radars, 'tracking radar')}."
        )
        criteria.append(_zone_criterion(study))
    criterion, answer = "; ".join(criteria), " ".join(sentences)
    if actions:
        if zones_apply:
            actions.append("stop transmitting in the exclusion zones")
        next_step = say_required("the sensor", actions)
        return Conclusion(verdict="not-compliant", criterion=criterion, next_step=next_step), answer

    left_out = []
    if study.operation is None:
        left_out.append("the time in operation")
    if not study.station:
        left_out.append("the amateur and mobile criteria")
    if left_out:
        answer += f" The study does not assess {' or '.join(left_out)}."
    if found := with_code(warnings, "rs1260-side-lobe-at-nadir", "zone-ends-above-horizon"):
        conclusion = Conclusion(
            verdict="not-assessed", criterion=criterion, next_step=found[0].remedy
        )
        return conclusion, f"{answer} {found[0].sentence}"
    if remedies := [each.remedy for each in times if each.verdict == "undecided"]:
        conclusion = Conclusion(verdict="not-assessed", criterion=criterion, next_step=remedies[0])
        return conclusion, answer
    if left_out and not zones_apply:
        next_step = f"Assess {' and '.join(left_out)}, with [operation] and [[station]]."
        return Conclusion(verdict="not-assessed", criterion=criterion, next_step=next_step), answer
    conditions = ["stop transmitting in the exclusion zones"] if zones_apply else []
    if study.operation:
        conditions.append("keep to the operation that this study describes")
    next_step = say_required("the sensor", conditions)
    if left_out:
        next_step += f" Assess {' and '.join(left_out)} separately."
    conclusion = Conclusion(
        verdict="restricted",
        headline="Exclusion zones required" if zones_apply else "Limits on operation required",
        criterion=criterion,
        next_step=next_step,
    )
    if times:
        return withhold_pass(conclusion, answer, warnings, *_UNDERSTATING_TIME)
    return conclusion, answer


def _zone_criterion(study: SensorStudy) -> str:
    if elevation_deg := study.zone.min_elevation_deg:
        return f"no transmission above {elevation_deg:g}° at a tracking radar (set in the study)"
    return "no transmission within line of sight of a tracking radar (recommends 2)"
