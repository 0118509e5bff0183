"""The lines of a SPLAT! file, and the numbers on them."""

import re
from pathlib import Path

from geokit.errors import InputError
from geokit.inputs.antennas.lines import Line
from geokit.inputs.files.text import read_text

_MEASURE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,2})?)\s*([a-z']*)", re.IGNORECASE)


def numbered_lines(path: Path) -> list[Line]:
    """Those that are not blank."""
    lines = enumerate((line.strip() for line in read_text(path).split("\n")), 1)
    return [(number, line) for number, line in lines if line]


def value_of(line: Line) -> str:
    """Without its comment."""
    return re.split("[;#]", line[1])[0].strip().replace("−", "-")


def measure(line: Line, wanted: str, units: tuple[str, ...] = ()) -> tuple[float, str]:
    """A number, and its unit in lower case, which is empty or one of `units`."""
    match = _MEASURE.fullmatch(value_of(line))
    if not match or match[2].lower() not in ("", *units):
        raise wrong_line(line, wanted)
    return float(match[1]), match[2].lower()


def wrong_line(line: Line, wanted: str) -> InputError:
    # SPLAT! stops reading at a comma, so "46,000" is 46 to it. Neither reading is safe.
    advice = " Write numbers with a decimal point, and no comma." if "," in value_of(line) else ""
    return InputError(f'line {line[0]} is "{line[1][:60]}"; it must be {wanted}.{advice}')


def find_beside(path: Path, suffix: str) -> Path | None:
    """The file of the same name with another extension, which may be in any case."""
    spellings = (path.with_suffix(each) for each in (suffix, suffix.upper(), suffix.title()))
    return next((each for each in spellings if each.is_file()), None)
