"""A warning or an assumption, with a code that outlasts its wording."""

from collections.abc import Callable, Iterable
from typing import Any, Self


class Notice(str):
    """A warning or an assumption. As a string, it is its sentence followed by its remedy.

    Attributes:
        code: What it is about, such as `"zone-at-radius"`. Later releases keep it, so a program
            should look at this and not at the words.
        sentence: What was found or assumed.
        remedy: What the operator can do about it, if anything.
        for_operator: True for a warning that only concerns whoever runs the study, such as how a
            file was read. Any other warning limits the result, so its readers must see it.
    """

    code: str
    sentence: str
    remedy: str
    for_operator: bool

    def __new__(
        cls, code: str, sentence: str, remedy: str = "", *, for_operator: bool = False
    ) -> Self:
        notice = super().__new__(cls, f"{sentence} {remedy}" if remedy else sentence)
        notice.code, notice.sentence, notice.remedy = code, sentence, remedy
        notice.for_operator = for_operator
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], dict[str, Any]]:
        return (self.code, self.sentence, self.remedy), {"for_operator": self.for_operator}

    def reworded(self, change: Callable[[str], str]) -> "Notice":
        """The same notice, with a change made to both its sentence and its remedy."""
        sentence, remedy = change(self.sentence), change(self.remedy)
        return Notice(self.code, sentence, remedy, for_operator=self.for_operator)

    def about(self, subject: object) -> "Notice":
        """The same notice, with the name of a file or a station in front."""
        sentence = f"{subject}: {self.sentence}"
        return Notice(self.code, sentence, self.remedy, for_operator=self.for_operator)


def with_code(notices: Iterable[Notice], *codes: str) -> list[Notice]:
    return [notice for notice in notices if notice.code in codes]


def as_notice(text: str) -> Notice:
    """A plain string, such as a user's own warning, gets the code "uncoded"."""
    return text if isinstance(text, Notice) else Notice("uncoded", str(text))


def limits_of(warnings: Iterable[str], most: int | None = None) -> list[str]:
    """What the reader of a map or a report must know: no remedies, and nothing for the operator."""
    limits = [each.sentence for each in map(as_notice, warnings) if not each.for_operator]
    if most is not None and len(limits) > most:
        limits[most:] = [f"{len(limits) - most} more are in summary.json."]
    return limits
