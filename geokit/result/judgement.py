"""How a study's parts, and its warnings, make its one conclusion."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from geokit.result.builder import final_notices
from geokit.result.conclusion import WORST_FIRST, Conclusion
from geokit.result.notices import Notice, with_code
from geokit.result.provenance import Provenance

# These describe the inputs' quality, or err on the safe side. They leave nothing unexamined.
_ALLOWED_WITH_A_PASS = ("coarse-terrain", "default-refractivity", "gases-left-out")


@dataclass(frozen=True)
class Judgement:
    """The conclusion of one part of a study, and what it found, in full sentences."""

    conclusion: Conclusion
    finding: str

    @property
    def rank(self) -> int:
        """The lowest is the worst. A part that judges nothing takes nothing from the others."""
        verdict = self.conclusion.verdict
        return len(WORST_FIRST) if verdict == "no-criterion" else WORST_FIRST.index(verdict)


def worst_first(parts: Iterable[Judgement]) -> list[Judgement]:
    return sorted(parts, key=lambda part: part.rank)


def overall(parts: Iterable[Judgement]) -> Conclusion:
    """The worst part's conclusion, with the criteria and next steps of all that are as bad."""
    ranked = worst_first(parts)
    worst = [part.conclusion for part in ranked if part.rank == ranked[0].rank]
    return replace(
        worst[0],
        criterion="; ".join(dict.fromkeys(each.criterion for each in worst)),
        next_step=" ".join(dict.fromkeys(each.next_step for each in worst)),
    )


def unless_limited(conclusion: Conclusion, provenance: Provenance) -> Conclusion:
    """For "no zone is needed": a warning that limits the result withholds that pass."""
    if not conclusion.is_pass:
        return conclusion
    _, warnings = final_notices(provenance)
    for warning in warnings:
        if not warning.for_operator and warning.code not in _ALLOWED_WITH_A_PASS:
            return conclusion.left_open(warning.remedy or "Resolve the warnings, and run again.")
    if provenance.unexamined_km[0]:
        return conclusion.left_open("Raise grid.radius_km to take in the high ground further out.")
    return conclusion


def withhold_pass(
    conclusion: Conclusion, answer: str, warnings: Iterable[Notice], *codes: str
) -> tuple[Conclusion, str]:
    """A pass or a restriction is left open if a warning has one of the codes. The answer says why.

    The codes are those of warnings under which the interference may be understated.
    """
    found = with_code(warnings, *codes)
    if not (found and (conclusion.is_pass or conclusion.verdict == "restricted")):
        return conclusion, answer
    next_step = found[0].remedy or "Assess what the warning names before taking a decision."
    return conclusion.left_open(next_step), f"{answer} {found[0].sentence}"
