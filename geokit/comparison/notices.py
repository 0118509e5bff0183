"""Gathers the notices of several results, each with the names of the results that have it."""

from collections.abc import Callable, Iterable

from geokit.result import Notice
from geokit.result.notices import as_notice


def gathered(notices: dict[str, list[str]], subject: Callable[[list[str]], str]) -> list[Notice]:
    """Each once, with its code. `subject` words the names, which go in front of its sentence."""
    owners: dict[Notice, list[str]] = {}
    for name, each in notices.items():
        for notice in dict.fromkeys(map(as_notice, each)):
            owners.setdefault(notice, []).append(name)
    return [notice.about(subject(names)) for notice, names in owners.items()]


def caveats(answer: str, assumptions: Iterable[str]) -> list[str]:
    """The assumptions that an answer states. An answer that is made from it must do so too."""
    return [each.sentence for each in map(as_notice, assumptions) if each.sentence in answer]
