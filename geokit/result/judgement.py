"""The one conclusion of a study that has several parts, such as the annexes of a Recommendation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from geokit.result.builder import final_notices
from geokit.result.conclusion import Conclusion, Verdict
from geokit.result.provenance import Provenance

_WORST_FIRST: tuple[Verdict, ...] = (
    "not-compliant",
    "coordination-required",
    "restricted",
    "not-assessed",
    "compliant",
    "coordination-not-required",
    "no-criterion",
)
# These describe the inputs' quality, or err on the safe side. They leave nothing unexamined.
_ALLOWED_WITH_A_PASS = ("coarse-terrain", "default-refractivity", "gases-left-out")


@dataclass(frozen=True)
class Judgement:
    """The conclusion of one part of a study, and what it found, in full sentences."""

    conclusion: Conclusion
    finding: str

    @property
    def rank(self) -> int:
        """The lowest is the worst."""
        return _WORST_FIRST.index(self.conclusion.verdict)


def worst_first(parts: Iterable[Judgement]) -> list[Judgement]:
    return sorted(parts, key=lambda part: part.rank)


def overall(parts: Iterable[Judgement]) -> Conclusion:
    """The worst part's conclusion, with the criteria of every part that has the same verdict."""
    ranked = worst_first(parts)
    criteria = [part.conclusion.criterion for part in ranked if part.rank == ranked[0].rank]
    return replace(ranked[0].conclusion, criterion="; ".join(dict.fromkeys(criteria)))


def unless_limited(conclusion: Conclusion, provenance: Provenance) -> Conclusion:
    """For "no zone is needed": a warning that limits the result withholds that pass."""
    _, warnings = final_notices(provenance)
    for warning in warnings:
        if not warning.for_operator and warning.code not in _ALLOWED_WITH_A_PASS:
            return conclusion.left_open(warning.remedy or "Resolve the warnings, and run again.")
    if provenance.unexamined_km[0]:
        return conclusion.left_open("Raise grid.radius_km to take in the high ground further out.")
    return conclusion
