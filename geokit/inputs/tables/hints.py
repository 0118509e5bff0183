"""Advises on the columns of a station list that were not read, and look as if they should be.

A column is offered only as what its header allows, so that the advice leads to no wrong value.
"""

import re
from dataclasses import dataclass

from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.vocabulary import above_sea, is_density, squash, tilt_kind
from geokit.result import Notice


@dataclass(frozen=True)
class _Hint:
    """A quantity's name, words that suggest it or rule it out, and what to do if it is that."""

    quantity: str
    words: str
    unless: str
    advice: str


_HINTS = {
    "height_m": _Hint(
        "antenna height",
        "height|hauteur|hohe|altura|高度",
        "eff|haat|averageterrain|clutter|ellips|building|^(site|ground|terrain)height|gelande",
        "is the antenna's height above the ground, set columns.height",
    ),
    "frequency_ghz": _Hint(
        "frequency",
        "freq|frecuencia|频率",
        "offset|toleran|stabil|spacing|deviation|repetition",
        "is the centre frequency, set columns.frequency (for a band's edges, set "
        "columns.lower_frequency and columns.upper_frequency)",
    ),
    "bandwidth_mhz": _Hint(
        "bandwidth",
        "bandwidth|bandbreite|带宽",
        "antenn",
        "is the channel's bandwidth, set columns.bandwidth",
    ),
    "eirp_dbw": _Hint(
        "power",
        "eirp|^erp|erp$|power|puissance|leistung|potencia|功率",
        "^dir|azimut|bearing|supply|consum|^rx|receiv|halfpower",
        "is the total power, set columns.eirp for an e.i.r.p., columns.erp for an e.r.p., or "
        "columns.transmitter_power for the power before the antenna",
    ),
    "gain_dbi": _Hint(
        "antenna gain",
        "gain|gewinn|ganancia|ganho|增益",
        "lna|lnb|amplif",
        "is the antenna's peak gain, set columns.gain",
    ),
    "azimuth_deg": _Hint(
        "azimuth",
        "azimut|方位",
        "width|ouverture|offnung|apertura|宽|magnet|steer|^m(in|ax)azimut",
        "is the antenna's azimuth from true north, set columns.azimuth",
    ),
    "elevation_deg": _Hint(
        "antenna tilt",
        "tilt|inclina|neigung|倾角|俯仰",
        "polari",
        "is a mechanical tilt, set columns.downtilt, or columns.elevation if positive is upwards; "
        "if it is an electrical one, set columns.electrical_downtilt",
    ),
}
# The header of a companion names its quantity too.
_COMPANION = re.compile("(units?|unite|einheit|unidad|单位|type|ref|reference)$")
_MOST_SHOWN = 5


def may_hold(header: str, column: str) -> bool:
    """Whether a header's words suggest one of the standard columns."""
    return bool(re.search(_HINTS[column].words, squash(header)))


def channel_advice(reading: Reading) -> Notice:
    return Notice(
        "channel-unread",
        f"{reading.header('channel')} is not read, since many services number their channels.",
        "If they are maritime VHF channels, set columns.maritime_channel to it.",
    )


def _unread_like(reading: Reading, column: str) -> list[str]:
    taken = reading.used | reading.named
    if column != "frequency_ghz":  # The other end of a link gives nothing of this one.
        taken |= reading.other_end.keys()
    return [
        (reading.table.titles or reading.table.headers)[index]
        for index, header in enumerate(reading.table.headers)
        if index not in taken
        and may_hold(header, column)
        and not _COMPANION.search(squash(header))
        and not re.search(_HINTS[column].unless, squash(header))
    ]


def _either(headers: list[str]) -> str:
    return " or ".join(f'"{header}"' for header in headers[:_MOST_SHOWN])


def columns_like(reading: Reading, column: str) -> str:
    """The unread headers that may hold a standard column, in quotes."""
    return _either(_unread_like(reading, column))


def advice_for(reading: Reading, column: str) -> str:
    """What to do about the unread columns that may hold a standard one; "" if there are none."""
    groups: dict[str, list[str]] = {}
    for header in _unread_like(reading, column):
        groups.setdefault(_advice(header, column), []).append(header)
    return " ".join(f"If {_either(headers)} {advice}." for advice, headers in groups.items())


def _advice(header: str, column: str) -> str:
    if column == "height_m" and above_sea(header):
        return (
            "is the ground's height in metres, set columns.altitude_m; only if it is the antenna's "
            "own height above sea level, set columns.antenna_altitude"
        )
    if column == "eirp_dbw" and is_density(header):
        return "is a density, multiply it by the bandwidth, into a column of total power"
    kind = tilt_kind(header) if column == "elevation_deg" else None
    if kind in ("electrical", "total"):
        return f"is the {kind} tilt in use, positive downwards, set columns.{kind}_downtilt"
    return _HINTS[column].advice


def ask_for(reading: Reading, column: str) -> str:
    """For a column that a method requires. A unit in the key would overrule the list's own."""
    quantity = column.partition("_")[0]
    key = f"columns.{quantity}"
    if quantity == "eirp":
        key = "columns.eirp, columns.erp or columns.transmitter_power"
    if advice := advice_for(reading, column):
        return f"No column gives {column}. {advice} If the list has none, set defaults.{column}."
    return f"No column gives {column}: set {key}, or else defaults.{column}."


def hint_at_unread(reading: Reading) -> None:
    if reading.has("channel") and "frequency_ghz" not in reading.sources:
        reading.warn(channel_advice(reading))
    for name in _HINTS:
        if not (advice := advice_for(reading, name)):
            continue
        if name == "elevation_deg":  # One tilt does not stand for another.
            reading.warn(
                Notice("tilt-unread", "a column that may hold an antenna tilt is not read.", advice)
            )
        elif name.partition("_")[0] in reading.layout.columns:
            continue
        elif name not in reading.sources:
            reading.warn(
                Notice(
                    "column-unread",
                    f"a column that may hold the {_HINTS[name].quantity} is not read.",
                    advice,
                )
            )
        elif name == "frequency_ghz":  # On a wrong channel, a station passes every test.
            reading.warn(
                Notice(
                    "frequency-column-unconfirmed",
                    f"the frequency is from {reading.describe(name)}, not from "
                    f"{columns_like(reading, name)}.",
                    "Set columns.frequency to confirm or change that.",
                )
            )
    others = [index for index, each in reading.other_end.items() if each != "frequency"]
    if others and not reading.layout.role:
        unread = ", ".join(map(reading.quoted, others))
        reading.warn(
            Notice(
                "receiver-columns-unread",
                f"the list is read as transmitters, without {unread}.",
                'For receivers, set role to "receiver".',
            )
        )
