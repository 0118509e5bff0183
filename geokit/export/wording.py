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
    "_per_km": "per km",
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
    "_mw": "mW",
    "_deg2": "deg²",
    "_deg": "°",
    "_m": "m",
    "_k": "K",
    "_w": "W",
    "_us": "µs",
    "_s": "s",
}
# Released names cannot change, so those that are not the field's terms get their labels here.
_LABELS = {
    "airfields_inside": "Airfields inside the contour",
    "all_dbw_per_m2_mhz": "Aggregate epfd",
    "allowed_per_km2": "Allowed density of devices",
    "along_km": "Distance along the route",
    "area_over_km2": "Area over the limit",
    "area_too_dense_km2": "Area over the limit on station density",
    "astronomy_filtering_db": "Filtering required for radio astronomy",
    "astronomy_margin_db": "Margin to the radio astronomy pfd mask",
    "back_lobe_km": "Separation distance in the back lobe",
    "barred": "Transmission prohibited",
    "barred_km": "Distance with transmission prohibited",
    "barred_positions": "Positions with transmission prohibited",
    "below_by_exact_paths_percent": "Share of the area below the threshold by exact paths",
    "beta_deg": "Geocentric angle β",
    "cells_failing": "Cells over the limit with statistical confidence",
    "circle_area_km2": "Area within the separation distance",
    "circle_radius_km": "Separation distance",
    "cut_off": "May extend beyond the calculated area",
    "decided": "Statistically decided",
    "detectable_mw": "Detectable power in a land mobile channel",
    "detectable_narrow_mw": "Detectable power in 2.5 kHz",
    "detection_percent": "Probability of detection",
    "erlang": "Traffic in erlangs",
    "field_dbuv_per_m": "Field strength",
    "fitting_limit_dbw_per_m2": "pfd limit for the number of stations in view",
    "fixed_margin_db": "Margin to the fixed service pfd mask",
    "free_space_harm_km": "Interference range in free space",
    "free_space_hearing_km": "DFS detection range in free space",
    "harm_area_km2": "Area where the protection criterion is exceeded",
    "harm_loss_db": "Minimum coupling loss (MCL)",
    "hearing_area_km2": "DFS detection area",
    "hearing_loss_db": "Greatest path loss for DFS detection",
    "high_low_clashes": "High/low clashes",
    "hidden_area_km2": "Area of interference without DFS detection",
    "horizon_spoilt_percent": "Data loss with interferers on the horizon",
    "in_sight_km": "Distance flown in line of sight",
    "in_sight_percent": "Devices in line of sight",
    "lost_area_km2": "Service area excluded",
    "lost_area_percent": "Share of the service area excluded",
    "lost_frames_percent": "Frame loss",
    "main_beam_km": "Separation distance in the main beam",
    "max_loss_beyond_db": "Max loss required beyond the horizon",
    "max_percent": "Permitted data loss",
    "one_emitter_km": "Single-entry separation distance",
    "one_satellite_dbw_per_m2_mhz": "epfd of one satellite",
    "reduction_db": "Required power reduction",
    "reduction_for_all_db": "Required power reduction for all observatories",
    "reduction_for_every_cell_db": "Required power reduction for every cell",
    "rejection_db": "Frequency-dependent rejection (FDR)",
    "restricted_area_km2": "Restricted zone area",
    "restricted_loss_db": "Path loss that bounds the restricted zone",
    "restricted_spoilt_percent": "Data loss with the restricted zone",
    "separation_km": "Separation distance",
    "silent_percent": "Devices that DFS stops",
    "silent_probability": "Probability that no channel is free",
    "split_spoilt_percent": "Data loss with each block spread over its square",
    "student_t": "Student's t",
    "turn_off": "Switch off to comply",
    "turn_off_count": "Transmitters to switch off",
    "unscanned_probability": "Probability without scanning",
    "with_dfs_high_i_over_n_db": "I/N with DFS, 95th percentile",
    "with_dfs_low_i_over_n_db": "I/N with DFS, 5th percentile",
    "with_dfs_median_i_over_n_db": "I/N with DFS, median",
    "with_dfs_worst_i_over_n_db": "I/N with DFS, worst trial",
    "without_dfs_high_i_over_n_db": "I/N without DFS, 95th percentile",
    "without_dfs_low_i_over_n_db": "I/N without DFS, 5th percentile",
    "without_dfs_median_i_over_n_db": "I/N without DFS, median",
    "without_dfs_worst_i_over_n_db": "I/N without DFS, worst trial",
    "zone_loss_db": "Path loss that bounds the exclusion zone",
    "zone_spoilt_percent": "Data loss with the exclusion zone",
}
# The field's spelling of words in any other name.
_TERMS = {
    "aeirp": "a.e.i.r.p.",
    "c over i": "C/I",
    "eirp": "e.i.r.p.",
    "erp": "e.r.p.",
    "i over n": "I/N",
    "long term": "long-term",
    "off axis": "off-axis",
    "off nadir": "off-nadir",
    "short term": "short-term",
    "single entry": "single-entry",
    "spoilt": "data loss",
}
_ABBREVIATIONS = ("ACLR", "ACS", "CDF", "DFS", "FDR", "GSO", "MCL", "MMSI", "NFD", "RLAN", "TRP")
_TERMS |= {each.lower(): each for each in _ABBREVIATIONS}
_TERM = re.compile(rf"\b({'|'.join(_TERMS)})\b")
# The ITU writes these in lower case, even at the start of a label.
_LOWER_CASE = ("a.e.i.r.p.", "e.i.r.p.", "e.r.p.", "epfd", "pfd")
_INTERVAL_END = re.compile(r"_(low|high)(?=(_percent|_probability|_db)?$)")
_COORDINATES = ("latitude", "longitude")
# XML 1.0 cannot hold these at all, even escaped.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=1024)
def split_name(name: str) -> tuple[str, str]:
    """`zone_area_km2` gives "Zone area" and "km²"."""
    if end := _INTERVAL_END.search(name):
        label, unit = split_name(name[: end.start()] + name[end.end() :])
        return f"{label}, {end[1]} end of its confidence interval", unit
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    unit = "°" if name in _COORDINATES else _UNITS.get(ending, "")
    if name in _LABELS:
        return _LABELS[name], unit
    words = _TERM.sub(lambda term: _TERMS[term[0]], name.removesuffix(ending).replace("_", " "))
    if words.partition(" ")[0] in _LOWER_CASE:
        return words, unit
    return words[:1].upper() + words[1:], unit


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


def raster_label(raster: Quantity) -> str:
    """As a layer's name in QGIS, whose own legend gives only the ends of a scale."""
    return "; ".join([raster.label, *mark_labels(raster)])
