"""What a result decides."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from geokit.errors import InputError, suggest

Verdict: TypeAlias = Literal[
    "compliant",
    "not-compliant",
    "coordination-required",
    "coordination-not-required",
    "restricted",
    "not-assessed",
    "no-criterion",
]
HEADLINES: dict[Verdict, str] = {
    "compliant": "Compliant",
    "not-compliant": "Not compliant",
    "coordination-required": "Coordination required",
    "coordination-not-required": "Coordination not required",
    "restricted": "Restrictions required",
    "not-assessed": "Not fully assessed",
    "no-criterion": "Calculation only",
}
# What is not assessed may yet fail, so it is worse than a restriction that is known to suffice.
WORST_FIRST: tuple[Verdict, ...] = (
    "not-compliant",
    "coordination-required",
    "not-assessed",
    "restricted",
    "no-criterion",
    "coordination-not-required",
    "compliant",
)


@dataclass(frozen=True, kw_only=True)
class Conclusion:
    """The verdict of a study, the criterion that it rests on, and what to do next.

    Attributes:
        verdict: "compliant" or "not-compliant"; "coordination-required" or
            "coordination-not-required"; "restricted" if the criterion is met only with the zone,
            distance or limit that the study found; "not-assessed" if nothing fails but something
            was not examined; or "no-criterion" if the study judges nothing.
        criterion: Its value and its source, such as "2 % data loss (ITU-R RA.1513)".
        next_step: For whoever takes the decision, as a sentence.
        headline: The words with which the answer begins. By default, the verdict's own.
    """

    verdict: Verdict
    criterion: str
    next_step: str
    headline: str = ""

    def __post_init__(self) -> None:
        if self.verdict not in HEADLINES:
            raise InputError(f'verdict is "{self.verdict}". {suggest(self.verdict, HEADLINES)}')
        object.__setattr__(self, "headline", self.headline or HEADLINES[self.verdict])

    @property
    def is_pass(self) -> bool:
        return self.verdict in ("compliant", "coordination-not-required")

    def left_open(self, next_step: str) -> "Conclusion":
        """With something that was not examined. That undoes no failure, but it withholds a pass,
        and a restriction may then be too small."""
        if self.verdict == "restricted":
            headline = f"{self.headline}, but not fully assessed"
            return replace(self, verdict="not-assessed", headline=headline, next_step=next_step)
        if self.is_pass:
            return replace(self, verdict="not-assessed", headline="", next_step=next_step)
        return self
