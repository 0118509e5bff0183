"""Warns of the columns of a station list that were not read, and look as if they should be."""

import re

from geokit.inputs.reading import Reading
from geokit.inputs.vocabulary import squash

# Words that suggest that a column which was not understood holds one that is missing.
_HINTS = {
    "height_m": ("height|hauteur|hohe|altura|高度", "columns.height"),
    "frequency_ghz": ("freq|frecuencia|频率", "columns.frequency"),
    "bandwidth_mhz": ("bandwidth|bandbreite|带宽", "columns.bandwidth"),
    "eirp_dbw": (
        "eirp|^erp|erp$|power|puissance|leistung|potencia|功率",
        "columns.eirp or columns.erp",
    ),
    "gain_dbi": ("gain|gewinn|ganancia|增益", "columns.gain"),
    "azimuth_deg": ("azimut|方位", "columns.azimuth"),
    "elevation_deg": ("tilt|inclina|neigung|倾角|俯仰", "columns.downtilt or columns.elevation"),
}


def may_hold(header: str, column: str) -> bool:
    """Whether a header's words suggest one of the standard columns."""
    return bool(re.search(_HINTS[column][0], squash(header)))


def channel_advice(reading: Reading) -> str:
    return (
        f"{reading.header('channel')} is not read, since many services number their channels. If "
        "they are maritime VHF channels, set columns.maritime_channel to it."
    )


def hint_at_unread(reading: Reading) -> None:
    if reading.has("channel") and "frequency_ghz" not in reading.understood:
        reading.warn(channel_advice(reading))
    headers = reading.table.headers
    for name, (words, setting) in _HINTS.items():
        if name.partition("_")[0] in reading.layout.columns:
            continue
        alike = " or ".join(
            [
                f'"{header}"'
                for index, header in enumerate(headers)
                if index not in reading.used and re.search(words, squash(header))
            ][:5]
        )
        if alike and name not in reading.understood:
            reading.warn(f"no column was taken for {name}. If {alike} gives it, set {setting}.")
        elif alike and name == "frequency_ghz":  # On a wrong channel, a station passes every test.
            reading.warn(
                f"{name} is from {reading.understood[name]}, not from {alike}. Set {setting} to "
                "confirm or change that."
            )
    others = {index: each for index, each in reading.other_end.items() if each != "frequency"}
    if others and not reading.layout.role:
        unread = ", ".join(f'"{headers[index]}"' for index in others)
        settings = ", ".join(dict.fromkeys(f"columns.{each}" for each in others.values()))
        reading.warn(
            f"the list is read as transmitters, without {unread}. For receivers, set {settings}."
        )
