"""Turns the names and values of results and columns into words for a reader."""

import math
import re
from functools import lru_cache

from geokit.result import Quantity, Result

# The longer endings come first.
_UNITS = {
    "_dbw_per_mhz": "dB(W/MHz)",
    "_dbw_per_m2_mhz": "dB(W/(m²·MHz))",
    "_dbw_per_m2_4khz": "dB(W/m²) in 4 kHz",
    "_dbw_per_m2_hz": "dB(W/(m²·Hz))",
    "_dbw_per_m2": "dB(W/m²)",
    "_dbuv_per_m": "dB(µV/m)",
    "_per_km2": "per km²",
    "_percent": "%",
    "_km2": "km²",
    "_km": "km",
    "_ghz": "GHz",
    "_mhz": "MHz",
    "_khz": "kHz",
    "_dbw": "dBW",
    "_dbm": "dBm",
    "_dbi": "dBi",
    "_db": "dB",
    "_deg": "°",
    "_m": "m",
    "_us": "µs",
    "_s": "s",
}
_COORDINATES = ("latitude", "longitude")
# XML 1.0 cannot hold these at all, even escaped.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=1024)
def split_name(name: str) -> tuple[str, str]:
    """`zone_area_km2` gives "Zone area" and "km²"."""
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    words = name.removesuffix(ending).replace("_", " ")
    words = words.replace("i over n", "I/N").replace("eirp", "e.i.r.p.")
    words = re.sub(r"\bmmsi\b", "MMSI", words).replace(" term ", "-term ")
    words = re.sub(r"^area over$", "area over the limit", words)
    words = re.sub(r" (low|high)$", r", \1 end of its interval", words)
    return words[:1].upper() + words[1:], "°" if name in _COORDINATES else _UNITS.get(ending, "")


def describe(name: str, value: object) -> tuple[str, str]:
    """A label, and the value with its unit."""
    label, unit = split_name(name)
    if isinstance(value, bool):
        return label, "yes" if value else "no"
    if isinstance(value, float | int) and math.isfinite(value):
        decimals = 6 if name in _COORDINATES else 2
        text = (
            f"{value:,.{decimals}f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"
        )
        return label, f"{text} {unit}".strip().replace(" °", "°")
    return label, str(value)


def findings_of(result: Result) -> str:
    """The answer without its first words, for a page that shows the verdict apart."""
    if result.conclusion is None:
        return result.answer
    return result.answer.removeprefix(f"{result.conclusion.headline}. ")


def mark_labels(quantity: Quantity) -> list[str]:
    return [
        f"{name}: {level:.4g} {quantity.unit}".strip() for name, level in quantity.marks.items()
    ]


def for_xml(text: object) -> str:
    plain = str(text)
    return plain if plain.isprintable() else _UNWRITABLE.sub("\ufffd", plain)
