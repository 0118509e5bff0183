"""A .qth file: a site's name, latitude, longitude to the west, and antenna height."""

import re
from dataclasses import dataclass
from pathlib import Path

from geokit.errors import InputError, blame, require_range
from geokit.inputs.antennas.lines import Line
from geokit.inputs.splat.values import measure, numbered_lines, value_of, wrong_line
from geokit.propagation.model import HIGHEST_HEIGHT_M

_FOOT_M = 0.3048
_METRES = ("m", "meter", "meters", "metre", "metres")
_FEET = ("ft", "foot", "feet", "'")
_PART = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")


@dataclass(frozen=True, kw_only=True)
class Location:
    """A site. Its longitude is to the east, and `height_feet` is None if the file has metres."""

    name: str
    latitude: float
    longitude: float
    height_m: float
    height_feet: float | None


def read_location(path: Path) -> Location:
    lines = numbered_lines(path)
    with blame(str(path)):
        # A name may begin with a comment's sign.
        values = [line for line in lines[1:] if value_of(line)]
        if len(values) != 3:
            raise InputError(
                "a .qth file has four lines: the name, the latitude, the longitude west and the "
                f"antenna's height. This one has {len(values) + bool(lines)}."
            )
        latitude = _angle_deg(values[0], "the latitude", 90)
        west_deg = _angle_deg(values[1], "the longitude west", 360)
        height, in_metres = _height(values[2])
        height_m = height if in_metres else round(height * _FOOT_M, 6)
        require_range("the antenna's height in metres", height_m, 0, HIGHEST_HEIGHT_M)
    return Location(
        name=lines[0][1],
        latitude=round(latitude, 8),
        longitude=round((180 - west_deg) % 360 - 180, 8),
        height_m=height_m,
        height_feet=None if in_metres else height,
    )


def _angle_deg(line: Line, name: str, most_deg: float) -> float:
    parts = value_of(line).split()
    wanted = f"{name}, from -{most_deg:g} to {most_deg:g}, written like 74.6864 or 74 41 11.0"
    if len(parts) not in (1, 3) or not all(map(_PART.fullmatch, parts)):
        raise wrong_line(line, wanted)
    sizes = [abs(float(part)) for part in parts]
    angle_deg = sum(size / 60**place for place, size in enumerate(sizes))
    has_early_fraction = any(size % 1 for size in sizes[:-1])
    if angle_deg > most_deg or max(sizes[1:], default=0) > 60 or has_early_fraction:
        raise wrong_line(line, wanted)
    # SPLAT! takes a minus on any part, as in "0 -30 0", for the whole angle.
    return -angle_deg if any(part.startswith("-") for part in parts) else angle_deg


def _height(line: Line) -> tuple[float, bool]:
    """With whether it is in metres."""
    wanted = 'the antenna\'s height in feet, or in metres with "m" after it'
    height, unit = measure(line, wanted, (*_METRES, *_FEET))
    if unit not in _METRES and "m" in line[1].lower():
        raise InputError(
            f'line {line[0]} is "{line[1][:60]}". That is in feet, but SPLAT! takes any "m" on the '
            'line for metres. Remove the comment, and write "m" after the number if it is in '
            "metres."
        )
    return height, unit in _METRES
