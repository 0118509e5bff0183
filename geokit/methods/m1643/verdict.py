"""The verdict of an M.1643 study, and its answer."""

import math
from typing import Any

import pandas as pd

from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.phrases import say_excess, say_required, some

EDITION = "ITU-R M.1643-0"
_CRITERION = (
    "pfd masks of -132 to -112 dB(W/m²) in 1 MHz for the fixed service, and -190 to -185 dB(W/m²) "
    f"in 150 kHz for radio astronomy ({EDITION}, Annex 1, Parts B and C)"
)


def conclude(
    route: pd.DataFrame,
    results: dict[str, Any],
    observatories: pd.DataFrame | None,
    warnings: list[Notice],
    elsewhere: list[str],
) -> tuple[Conclusion, str]:
    """The conclusion and the answer.

    Args:
        route: With the margins before they are rounded.
        elsewhere: The countries in which the FS mask is exceeded outside the study's territory.
    """
    fixed_db, astronomy_db = route[["fixed_margin_db", "astronomy_margin_db"]].min()
    fixed = f"No fixed service (FS) territory is within line of sight ({EDITION})."
    if not math.isnan(fixed_db):
        fixed = f"The pfd mask for the fixed service ({EDITION}) is {_say_margin(fixed_db)}."
    also = ""
    if elsewhere:
        names = some(elsewhere)
        fixed += (
            f" Outside the territory studied, the pfd exceeds that mask in {names}, where the "
            "fixed service is not assessed."
        )
        also = f" Repeat the study for any fixed service in {names}."
    answer = f"{fixed} {_say_astronomy(route, results, observatories)}"
    actions = []
    if fixed_db < 0 or (astronomy_db < 0 and not results["barred_positions"]):
        actions.append(_say_limit(route))
    if results["barred_positions"]:
        actions.append("use a channel below 14.47 GHz within line of sight of an observatory")
    if actions:
        next_step = say_required("the terminal", actions) + also
        return Conclusion(
            verdict="not-compliant", criterion=_CRITERION, next_step=next_step
        ), answer
    # Parts A and D give no numbers, so a pass is for the two masks only.
    passed = Conclusion(
        verdict="compliant",
        headline="FS and RAS pfd masks met" + (" in the territory studied" if elsewhere else ""),
        criterion=_CRITERION,
        next_step="Check the protection of FSS networks and space research (Parts A and D) before "
        f"authorizing the terminal.{also}",
    )
    if observatories is None:
        return passed.left_open("List the RAS stations as [observatories], and run again."), answer
    return withhold_pass(
        passed,
        answer,
        warnings,
        "observatories-at-sea-level",
        "listed-criterion-unused",
        "frequency-out-of-band",
    )


def _say_margin(margin_db: float) -> str:
    if margin_db < 0:
        return f"exceeded by up to {say_excess(-margin_db)}"
    return f"met with a margin of {margin_db:.1f} dB"


def _say_astronomy(
    route: pd.DataFrame, results: dict[str, Any], observatories: pd.DataFrame | None
) -> str:
    if observatories is None:
        return "No observatory is listed, so radio astronomy is not assessed."
    in_sight = observatories.dropna(subset="margin_db").sort_values("margin_db")["name"].tolist()
    if not in_sight:
        return "No listed observatory is within line of sight."
    if results["barred_positions"]:
        where = f"for {results['barred_km']:,.0f} km" if len(route) > 1 else "here"
        return f"The channel is prohibited {where}, within line of sight of {some(in_sight, 3)}."
    margin = _say_margin(route["astronomy_margin_db"].min())
    return f"The mask for radio astronomy is {margin}, at {in_sight[0]}."


def _say_limit(route: pd.DataFrame) -> str:
    allowed = route["allowed_eirp_dbw_per_mhz"].min()
    if route["barred"].any():  # A barred position has no allowed e.i.r.p.
        reduction = say_excess(-route["fixed_margin_db"].min())
        return f"reduce its e.i.r.p. density by at least {reduction}"
    limit = f"{math.floor(10 * allowed) / 10:.1f} dB(W/MHz)"
    if len(route) == 1:
        return f"limit its e.i.r.p. density to {limit}"
    return f"keep to the e.i.r.p. density allowed along the route, which falls to {limit}"
