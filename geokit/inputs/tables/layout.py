"""The settings that say what a file itself does not."""

import dataclasses
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray
from pyproj import CRS
from pyproj.exceptions import CRSError

from geokit.errors import InputError, nearest_word, suggest
from geokit.inputs.stations.presets import PRESETS, preset_named
from geokit.inputs.tables.numbers import cell_text
from geokit.inputs.tables.units import standard_level
from geokit.inputs.tables.vocabulary import COMPANIONS, QUANTITIES, UNITS, unit_named

# The standard columns that hold numbers, and the values that each may take.
RANGES = {
    "height_m": (0, 20_000),
    "frequency_ghz": (1e-6, 3000),
    "bandwidth_mhz": (1e-9, 1e6),
    "eirp_dbw": (-200, 150),
    "gain_dbi": (-100, 100),
    "azimuth_deg": (-360, 360),
    "elevation_deg": (-90, 90),
}
ELECTRICAL_DOWNTILT = "electrical_downtilt_deg"
SATELLITE_LONGITUDE = "satellite_longitude_deg"
# The same for the further columns that some methods read.
FURTHER_RANGES = {
    "noise_dbw": (-300, -1),
    "noise_temperature_k": (0.001, 1e12),
    "noise_figure_db": (0, 100),
    "long_term_max_i_over_n_db": (-100, 100),
    "short_term_max_i_over_n_db": (-100, 100),
    "threshold_dbw": (-300, 0),
    "sensitivity_dbw": (-250, 0),
    "protection_ratio_db": (0, 100),
    "wanted_level_dbw": (-250, 0),
    "acs_db": (0, 200),
    "aclr_db": (0, 200),
    "feeder_loss_db": (0, 100),
    "clutter_loss_db": (0, 60),
    # Above the median, most real sites would have less loss than is counted.
    "clutter_location_percent": (0.01, 50),
    "shielding_loss_db": (0, 60),
    SATELLITE_LONGITUDE: (-180, 360),
    "duty_cycle_percent": (1e-6, 100),
    "max_steering_azimuth_deg": (0, 90),
    "min_beam_elevation_deg": (-90, 90),
    "max_beam_elevation_deg": (-90, 90),
    ELECTRICAL_DOWNTILT: (-60, 60),
    "diameter_m": (0.01, 1000),
    "altitude_m": (-500, 7000),
}
FURTHER = (*FURTHER_RANGES, "polarization", "wanted_transmitter")
# These have headers in several languages.
_ALSO_QUANTITIES = ("feeder_loss_db", ELECTRICAL_DOWNTILT)
# For these, the nearest spelling is another quantity.
_NEAR_MISSES = {
    "columns.(.*_)?power(_.*)?": "Choose eirp, erp or, before the antenna, transmitter_power.",
    "columns.(?!polari).*tilt.*": "Choose downtilt (mechanical), electrical_downtilt or "
    "total_downtilt, which count downwards; or elevation, electrical_uptilt or total_uptilt.",
    "defaults.(erp|.*power)(_.*)?": "Give eirp_dbw: an e.r.p. in dBW plus 2.15, or a transmitter's "
    "power in dBW plus the antenna's gain.",
    "defaults..*tilt.*": "Give elevation_deg, which is negative for a mechanical downtilt; or "
    "electrical_downtilt_deg.",
}
NOISES = ("noise_dbw", "noise_temperature_k", "noise_figure_db")
CLUTTERS = ("clutter_loss_db", "clutter_location_percent")
SITE_LOSSES = (*CLUTTERS, "shielding_loss_db")
# Defaults that say one thing in different ways.
_ALTERNATIVES = (
    NOISES,
    CLUTTERS,
    (SATELLITE_LONGITUDE, "azimuth_deg"),
    (SATELLITE_LONGITUDE, "elevation_deg"),
)
CHOICES = {
    "decimal_mark": (".", ","),
    "axis_order": ("latitude-longitude", "longitude-latitude"),
    "letter_o": ("east", "west"),
    "bearings": ("north", "antenna"),
    "role": ("transmitter", "receiver"),
}
STATION_SETTINGS = (
    "defaults",
    "where",
    "unread",
    "join",
    "join_on",
    "join_sheet",
    "bearings",
    "role",
)


@dataclass(frozen=True)
class LinkEnd:
    """The end, "a" or "b", that is read from a table with a row for each link.

    Attributes:
        stated: For each end, the headers that the settings give to that end alone.
        site: The header of this end's site names, if the settings give one.
    """

    end: str
    stated: Mapping[str, Sequence[str]]
    site: str = ""


@dataclass(frozen=True)
class Layout:
    """The settings for reading a list or an area. docs/stations.md describes each."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    unread: Sequence[str] = ()
    crs: Any = None
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal_mark: str | None = None
    axis_order: str | None = None
    letter_o: str | None = None
    bearings: str | None = None
    role: str | None = None
    join: Path | pd.DataFrame | None = None
    join_on: str | Sequence[str] | None = None
    join_sheet: str | None = None
    skip_bad_rows: bool = False
    further_columns: Mapping[str, str] = field(default_factory=dict)
    """No setting, but those of the `columns` given that are `FURTHER`, under the names typed."""
    link_end: LinkEnd | None = None
    """No setting either: the reader of a list of links sets it."""


def make_layout(settings: Mapping[str, Any], without: Sequence[str] = ()) -> Layout:
    """Check the settings. A key of `columns` may end in a unit, which goes to `units`."""
    without = (*without, "further_columns", "link_end")
    known = [each.name for each in dataclasses.fields(Layout) if each.name not in without]
    given = {key: value for key, value in settings.items() if value is not None}
    for key in ("unread", "join_on"):
        if key in given:
            given[key] = _as_list(given[key])
    for key, value in given.items():
        _check_setting(key, value, known)
    for table in ("columns", "defaults"):
        _refuse_twice(table, given.get(table, {}))
    columns, units, further = {}, {}, {}
    known_further = () if "defaults" in without else FURTHER
    for key, header in given.get("columns", {}).items():
        if standard_level(key)[0] in known_further and key not in _ALSO_QUANTITIES:
            further[key] = str(header)
            continue
        stem, _, unit = key.rpartition("_")
        if key not in (*QUANTITIES, *COMPANIONS) and stem in UNITS:
            key, units[stem] = stem, _unit(stem, unit, f"columns.{key}")
        if key not in (*QUANTITIES, *COMPANIONS) or key == "power":
            choices = [each for each in (*QUANTITIES, *known_further) if each != "power"]
            if (key, header) != ("power", ""):
                raise InputError(f"columns.{key} is not known. {_offer('columns', key, choices)}")
        columns[key] = str(header)
    for key, unit in given.get("units", {}).items():
        if key not in UNITS:
            raise InputError(f"units.{key} is not known. {suggest(key, UNITS)}")
        units[key] = _unit(key, str(unit), f"units.{key}")
    defaults = {
        standard_level(key)[0]: _default(key, value)
        for key, value in given.get("defaults", {}).items()
    }
    for ways in _ALTERNATIVES:
        if len(both := [key for key in ways if key in defaults]) > 1:
            raise InputError(f"defaults has both {both[0]} and {both[1]}. Keep one.")
    join = _joined_table(given.get("join", ""))
    if (join is not None or bool(given.get("join_sheet"))) != bool(given.get("join_on")):
        raise InputError("join_on, the column that two tables share, goes with join or join_sheet.")
    crs = find_crs(given["crs"]) if "crs" in given else None
    if "crs" in given and crs is None:
        raise InputError(f'crs is "{given["crs"]}", which is not known. Give a code: "EPSG:27700".')
    checked: dict[str, Any] = {"columns": columns, "units": units, "defaults": defaults, "crs": crs}
    checked["join"] = join
    checked["where"] = {key: _wanted(key, each) for key, each in given.get("where", {}).items()}
    return Layout(**given | checked, further_columns=further)


def _as_list(value: Any) -> Any:
    """A tuple, an array, a Series or an Index as a list. Anything else stays as it is."""
    if isinstance(value, np.ndarray | pd.Series | pd.Index | ExtensionArray) and value.ndim == 1:
        return list(np.asarray(value))
    return list(value) if isinstance(value, tuple) else value


def _joined_table(join: Any) -> Path | pd.DataFrame | None:
    if isinstance(join, pd.DataFrame):
        return join
    if not isinstance(join, str | os.PathLike):
        raise InputError(f"join is a {type(join).__name__}; give a path or a DataFrame.")
    return Path(join) if join else None


def _offer(table: str, key: str, choices: list[str]) -> str:
    """The key that may be meant. Its unit may differ, so that the value cannot stay as it is."""
    for pattern, advice in _NEAR_MISSES.items():
        if re.fullmatch(pattern, f"{table}.{key}"):
            return advice
    hint = suggest(key, choices)
    unit = (nearest_word(key, choices) or "").rpartition("_")[2]
    if unit and unit_named(unit) and not key.endswith(f"_{unit}"):
        return f"{hint} Its values must be in {unit_named(unit)}: convert them."
    return hint


def find_crs(name: Any) -> CRS | None:
    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def _check_setting(key: str, value: Any, known: list[str]) -> None:
    if key not in known:
        raise InputError(f"{key} is not a known setting. {suggest(key, known)}")
    if key in CHOICES and value not in CHOICES[key]:
        raise InputError(f'{key} is "{value}"; it must be {either(CHOICES[key])}.')
    if key in ("columns", "units", "defaults", "where") and not isinstance(value, Mapping):
        raise InputError(f"{key} must be a table of names and values.")
    if key == "unread" and not (
        isinstance(value, list) and all(isinstance(each, str) for each in value)
    ):
        raise InputError('unread must be a list of headers, such as ["Remarks"].')
    if key == "skip_bad_rows" and not isinstance(value, bool):
        raise InputError("skip_bad_rows must be true or false.")
    if key == "join_on" and not isinstance(value, str) and len(value) not in (1, 2):
        raise InputError("join_on must be one header, or two: the source's and the other table's.")
    if key == "encoding":
        try:
            "a".encode(value)
        except (LookupError, TypeError, ValueError):
            raise InputError(f'encoding is "{value}", which is not known. Try "cp1252".') from None


def _wanted(header: str, value: Any) -> list[str]:
    listed = _as_list(value)
    values = listed if isinstance(listed, list) else [value]
    if not values or not all(isinstance(each, str | Real | np.bool_) for each in values):
        raise InputError(f"where.{header} must be a value, or a list of one or more.")
    return [cell_text(each) for each in values]


def _refuse_twice(table: str, keys: Mapping[str, Any]) -> None:
    for key in keys:
        if (name := standard_level(key)[0]) != key and name in keys:
            raise InputError(f"{table} has both {key} and {name}. Keep one.")


def either(choices: Any) -> str:
    """The choices in quotes, joined by "or"."""
    *others, last = (f'"{choice}"' for choice in choices)
    return f"{', '.join(others)} or {last}" if others else last


def _unit(quantity: str, unit: str, key: str) -> str:
    if unit in UNITS[quantity]:
        return unit
    alike = [known for known in UNITS[quantity] if known.lower() == unit.lower()]
    if len(alike) != 1:
        raise InputError(f'{key} has the unit "{unit}"; it must be {either(UNITS[quantity])}.')
    return alike[0]


def _default(key: str, value: Any) -> Any:
    if key == "pattern":
        return value
    if key in ("polarization", "wanted_transmitter"):
        return str(value)
    if key == "preset":
        if not (name := preset_named(str(value))):
            raise InputError(f'defaults.preset is "{value}". {suggest(str(value), PRESETS)}')
        return name
    if key == "station_kind":
        if value not in ("ship", "coast"):
            raise InputError(f'defaults.station_kind is "{value}"; it must be "ship" or "coast".')
        return value
    ranges, (name, shift_db) = RANGES | FURTHER_RANGES, standard_level(key)
    if name not in ranges:
        hint = _offer("defaults", key, [*RANGES, "pattern", "preset", "station_kind", *FURTHER])
        raise InputError(f"defaults.{key} is not known. {hint}")
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        number = math.nan
    lowest, highest = (end - shift_db for end in ranges[name])
    if not lowest <= number <= highest:
        raise InputError(f"defaults.{key} is {value}; it must be from {lowest:g} to {highest:g}.")
    return number + shift_db
