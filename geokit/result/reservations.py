"""Warnings that stand between a result and a pass."""

from collections.abc import Iterable

from geokit.result.conclusion import Conclusion
from geokit.result.notices import Notice, with_code


def withhold_pass(
    conclusion: Conclusion, answer: str, warnings: Iterable[Notice], *codes: str
) -> tuple[Conclusion, str]:
    """A pass becomes "not assessed" if a warning has one of the codes, and the answer says why.

    The codes are those of warnings under which the interference may be understated.
    """
    found = with_code(warnings, *codes)
    if not (found and conclusion.is_pass):
        return conclusion, answer
    next_step = found[0].remedy or "Assess what the warning names before taking a decision."
    return conclusion.left_open(next_step), f"{answer} {found[0].sentence}"
