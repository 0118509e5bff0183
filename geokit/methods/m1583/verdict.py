"""The verdict of an M.1583 or S.1586 study, and its answer."""

from typing import Any

from geokit.config.data_loss import describe_limit, threshold_source
from geokit.methods.m1583.config import SkyStudy
from geokit.methods.m1583.data_loss import Outcome
from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass
from geokit.result.phrases import count, say_excess, some

_UNDERSTATING = (
    "trial-span-short",
    "trials-cover-few-orbits",
    "few-trials-in-view",
    "satellites-in-near-field",
    "satellites-without-position",
    "listed-criterion-unused",
    "diameter-column-unused",
    "telescope-columns-unused",
    "system-over-single-entry-limit",
    "satellite-barely-hidden",
    "terrain-zero-heights",
)


def conclude(
    ranked: list[Outcome], study: SkyStudy, headline: dict[str, Any], warnings: list[Notice]
) -> tuple[Conclusion, str]:
    """The conclusion and the answer. The observatory with the highest data loss comes first."""
    protection = study.protection
    limit = describe_limit(protection)
    criterion = (
        f"Data loss of at most {limit} in each cell of the sky, at an epfd threshold of "
        f"{headline['threshold_dbw_per_m2_mhz']:.1f} dB(W/(m²·MHz)) "
        f"({threshold_source(protection)})"
    )
    found = ranked[0].results
    answer = (
        f"The data loss at {ranked[0].observatory.name} is {found['spoilt_percent']:.2f} % on "
        f"average over the sky ({found['spoilt_low_percent']:.2f} to "
        f"{found['spoilt_high_percent']:.2f} % "
        f"at {study.monte_carlo.confidence_percent:g} % confidence), by {headline['edition']}. "
        f"The protection criterion is {limit}."
    )
    if study.avoidance:
        answer += _say_avoidance(study.avoidance.cone_deg, headline)
    failing, undecided = (
        [each.observatory.name for each in ranked if each.results["verdict"] == verdict]
        for verdict in ("fails", "undecided")
    )
    if study.observatories:
        answer += f" It is exceeded at {len(failing)} of {len(ranked)} observatories"
        answer += f", and undecided at {len(undecided)}." if undecided else "."
    if failing:
        cells_db = max(each.results["reduction_for_every_cell_db"] for each in ranked)
        # With too few trials, the interval has no upper end.
        highs_db = [each.results["reduction_high_db"] for each in ranked]
        sky_db = cells_db if None in highs_db else max(highs_db)
        next_step = (
            "Require the operator to reduce the unwanted emissions in the RAS band by at least "
            f"{say_excess(max(sky_db, cells_db))}, and repeat the study. {say_excess(sky_db)} "
            "would be enough only for the average over the sky."
        )
        return Conclusion(verdict="not-compliant", criterion=criterion, next_step=next_step), answer
    # The Recommendations assess each cell, so a mean over the sky cannot excuse one that fails.
    if in_part := [each for each in ranked if each.results["cells_failing"]]:
        cells = count(sum(each.results["cells_failing"] for each in in_part), "sky cell")
        names = some([each.observatory.name for each in in_part], 3)
        reduction_db = max(each.results["reduction_for_every_cell_db"] for each in in_part)
        conclusion = Conclusion(
            verdict="not-compliant",
            headline="Not compliant in part of the sky",
            criterion=criterion,
            next_step="Require the operator to reduce the unwanted emissions by "
            f"{reduction_db:.2f} dB, or to agree with the observatory on the pointings affected.",
        )
        return conclusion, f"{answer} The criterion is exceeded in {cells} at {names}."
    if undecided:
        next_step = "Raise monte_carlo.trials, and run the study again."
        answer += " The trials are too few to decide."
        return Conclusion(verdict="not-assessed", criterion=criterion, next_step=next_step), answer
    passed = Conclusion(
        verdict="compliant",
        headline="Whole-sky data loss criterion met",
        criterion=criterion,
        next_step="Make the unwanted emission level of this study a condition of the licence.",
    )
    if study.avoidance:
        passed = Conclusion(
            verdict="restricted",
            headline="Whole-sky data loss criterion met with boresight avoidance",
            criterion=criterion,
            next_step="Make the unwanted emission level of this study a condition of the licence, "
            f"and require that {study.avoidance.in_words}.",
        )
    return withhold_pass(passed, answer, warnings, *_UNDERSTATING)


def _say_avoidance(cone_deg: float, results: dict[str, Any]) -> str:
    words = (
        f" Without the avoidance cone of {cone_deg:g}°, the data loss would be "
        f"{results['spoilt_without_avoidance_percent']:.2f} %."
    )
    least_deg = results["least_cone_deg"]
    if least_deg and least_deg != cone_deg:
        words += f" The least of the cones tried that meets the criterion is {least_deg:g}°."
    return words
