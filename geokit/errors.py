"""The error that means "the input is wrong", and wording shared by its messages."""

import difflib
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and what would do."""


def nearest_word(word: str, known: Iterable[str]) -> str | None:
    """The known word that may have been meant, if any is near."""
    by_spelling = {name.lower(): name for name in known}
    typed = word.lower()
    nearest = [name for name in by_spelling if name.startswith(typed + "_")]
    nearest += difflib.get_close_matches(typed, by_spelling, n=1)
    return by_spelling[nearest[0]] if nearest else None


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    by_spelling = {name.lower(): name for name in known}
    if nearest := nearest_word(word, by_spelling.values()):
        return f'Did you mean "{nearest}"?'
    return f"Choose from: {', '.join(by_spelling.values())}."


def require_range(name: str, value: float, lowest: float, highest: float) -> None:
    """Refuse a value outside a closed range, NaN included."""
    if not (lowest <= value <= highest and math.isfinite(value)):
        raise InputError(f"{name} is {value:g}; it must be from {lowest:g} to {highest:g}.")


@contextmanager
def blame(where: str) -> Iterator[None]:
    """Put a file's name or a key in front of any InputError raised within."""
    try:
        yield
    except InputError as error:
        error.args = (f"{where}: {error}",)
        raise
