"""Recommendation ITU-R M.1084-4, Annex 4: the numbers of the maritime VHF channels."""

import re
from dataclasses import dataclass

from geokit.inputs.tables.numbers import clean

_DUPLEX_HZ = 4_600_000
# By the hundreds of a number: §1 and §2 interleave channels, and §4 narrows one in its place.
_OFFSETS_HZ = {0: 0, 1: 6250, 2: 12_500, 3: 18_750, 4: 0}
# The table of §1 pairs these with the frequencies that have since gone to AIS.
UNPAIRED = (87, 88)


@dataclass(frozen=True)
class Channel:
    """A maritime VHF channel, with the frequency on which each side transmits."""

    number: int
    ship_hz: int
    coast_hz: int


def find_channel(cell: str) -> Channel | None:
    """The channel of a cell such as "16", "06" or "Ch 2060"."""
    found = re.fullmatch(r"(?:ch(?:annel)?\.? ?)?(\d{1,4})(?:[.,]0+)?", clean(cell).lower())
    if not found:
        return None
    number = int(found[1])
    series, base = divmod(number, 100)
    if 1 <= base <= 28:
        ship_hz = 156_000_000 + 50_000 * base
    elif 60 <= base <= 88:
        ship_hz = 156_025_000 + 50_000 * (base - 60)
    else:
        return None
    ship_hz += _OFFSETS_HZ.get(series, 0)
    # By the table's columns of frequencies, since its numbers slip from channel 10 onwards.
    single = ship_hz == 156_300_000 or 156_375_000 <= ship_hz < 156_900_000
    if series in (10, 20) and not single:  # §3: one half of a duplex channel, used alone.
        simplex_hz = ship_hz + _DUPLEX_HZ * (series == 20)
        return Channel(number, simplex_hz, simplex_hz)
    if series not in _OFFSETS_HZ or ship_hz > 157_425_000:
        return None
    single |= base in UNPAIRED and not _OFFSETS_HZ[series]
    return Channel(number, ship_hz, ship_hz + _DUPLEX_HZ * (not single))
