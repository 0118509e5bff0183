"""Fills the cells that a station list leaves blank from each row's preset."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats
from geokit.errors import suggest
from geokit.inputs.itu.m585 import SIDES
from geokit.inputs.stations.further_columns import Further
from geokit.inputs.stations.maritime import read_kinds
from geokit.inputs.stations.powers import feeder_loss_db
from geokit.inputs.stations.presets import PRESETS, VHF, preset_named
from geokit.inputs.tables.layout import FURTHER, NOISES
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.sources import ColumnSource
from geokit.result import Notice

_LIMIT, _RATIO = "long_term_max_i_over_n_db", "protection_ratio_db"


def _has_column(reading: Reading) -> bool:
    """A method such as SF.1719 has presets of its own, which are carried through to it."""
    if not reading.has("preset"):
        return False
    cells = set(reading.cells(reading.index("preset")))
    return bool(reading.layout.role) or any(re.search(r"(?i)\bM\W*\d{3}", cell) for cell in cells)


class Presets:
    """The equipment presets that fill a list's blank cells.

    A row's own cell comes first, then its own preset, the defaults, and the default preset.

    `labels` has the columns `preset`, `station_kind` and `mmsi`. `withheld` are the columns that
    the study itself decides.
    """

    def __init__(self, reading: Reading, further: Further, withheld: Collection[str]) -> None:
        self._reading, self._further, self._withheld = reading, further, withheld
        default, has_column = reading.layout.defaults.get("preset", ""), _has_column(reading)
        cells = reading.words("preset") if has_column else [""] * reading.count
        self._own = np.array(list(map(bool, cells)), bool)
        known = {cell: preset_named(cell or default) or "" for cell in set(cells)}
        self._names = np.array([known[cell] for cell in cells], object)
        for cell in [cell for cell, name in known.items() if cell and not name]:
            hint = suggest(cell[:60], PRESETS).removesuffix(".")
            reading.refuse(np.array(cells, object) == cell, "preset", f"is not known ({hint})")
        self.is_vhf: Booleans = np.array([name.startswith(VHF) for name in self._names], bool)
        self.labels = read_kinds(reading, bool(self.is_vhf.any()))
        if "station_kind" in self.labels:
            self._agree_sides(self.labels["station_kind"])
        self.are_named = bool(has_column or default)
        if self.are_named:
            self.labels["preset"] = self._names
            if has_column:
                reading.explain("preset", reading.header("preset"))
            if default:
                reading.add_source("preset", ColumnSource.default(default, int((~self._own).sum())))
        self._groups = [
            (name, rows, self._cells(name, rows, own))
            for name in dict.fromkeys(self._names)
            for own in (True, False)
            if name in PRESETS and (rows := (self._names == name) & (self._own == own)).any()
        ]

    def _agree_sides(self, kinds: Any) -> None:
        reading, default = self._reading, self._reading.layout.defaults.get("station_kind", "")
        for row, name in enumerate(self._names):
            side = PRESETS[name].side if name in PRESETS else None
            if not kinds[row] and side:
                kinds[row] = side
                reading.explain("station_kind", "the preset", "preset")
            elif not kinds[row] and default:
                kinds[row] = default
                reading.add_source("station_kind", ColumnSource.default(default))
            listed = SIDES.get(kinds[row])
            if name == VHF and listed:
                self._names[row] = f"{VHF} {listed}"
            elif name == VHF:
                reading.fault(row, f'needs an MMSI, or the preset "{VHF} ship" or "{VHF} coast"')
            elif side and listed and side != listed:
                reading.fault(row, f'is a {listed} station, but has the preset "{name}"')

    def _cells(self, name: str, rows: Booleans, own: bool) -> dict[str, Any]:
        preset, layout = PRESETS[name], self._reading.layout
        if layout.role == "receiver" and preset.receiver is None:
            for row in np.flatnonzero(rows).tolist():
                self._reading.fault(row, f'is a receiver, but "{name}" only transmits')
        transmitting, receiving = preset.transmitter, preset.receiver or {}
        sides = {"transmitter": transmitting, "receiver": receiving, None: transmitting | receiving}
        cells = preset.both | sides[layout.role]
        decided = {*self._withheld, *(() if own else layout.defaults)}
        if decided.intersection(NOISES):
            decided.update(NOISES)
        decided |= {column for column, value in cells.items() if value is None}
        if not layout.role and (twofold := transmitting.keys() & receiving.keys()):
            decided |= twofold
            self._reading.warn(
                Notice(
                    "preset-needs-role",
                    f'some values of the preset "{name}" are not used, since the stations are not '
                    "known to be transmitters or receivers.",
                    'Set role to "transmitter" or "receiver", and it fills '
                    f"{', '.join(sorted(twofold))}.",
                )
            )
        if "eirp_dbw" in decided:
            decided.add("transmitter_power_dbw")
        return {column: value for column, value in cells.items() if column not in decided}

    def spare_gain_dbi(self) -> Floats:
        """For the rows that give none."""
        default = self._reading.layout.defaults.get("gain_dbi", np.nan)
        gain_dbi = np.full(self._reading.count, default)
        for _, rows, cells in self._groups:
            gain_dbi[rows] = cells.get("gain_dbi", default)
        return gain_dbi

    def fill(self, columns: dict[str, Any], needs_eirp: bool) -> None:
        """The standard columns in place, and the further ones, with their defaults."""
        reading = self._reading
        for name, rows, cells in self._groups:
            filled, source = {}, ColumnSource("preset", f"the preset {name}")
            for column, value in cells.items():
                if column == "transmitter_power_dbw":
                    blank = self._radiate(name, rows, value, columns, needs_eirp)
                elif column not in columns:
                    blank = rows & self._further.is_blank(column)
                    self._further.put(column, blank, value, source)
                elif (blank := rows & pd.isna(columns[column])).any():
                    columns[column][blank] = value
                    reading.add_source(column, source)
                if blank.any():
                    filled[column] = f"{value:.5g}" if isinstance(value, float) else value
            if filled:
                preset = PRESETS[name]
                told = ", ".join(f"{column} {value}" for column, value in filled.items())
                notes = filter(None, map(preset.notes.get, filled))
                start = f'The preset "{name}" (ITU-R {preset.edition}) fills blanks with {told}.'
                reading.assume(Notice("preset-values", " ".join([start, *dict.fromkeys(notes)])))
        self._further.fill_defaults(*(each for each in FURTHER if each not in (*NOISES, _RATIO)))
        self._derive_limits()
        self._further.fill_defaults(*NOISES)  # A row's own ratio comes before these.
        if _RATIO in self._further.read:
            self._further.fill_defaults(_RATIO)

    def check(self, columns: dict[str, Any]) -> None:
        """Warn of a preset that is used for what its text does not cover."""
        reading, frequency_ghz = self._reading, columns["frequency_ghz"]
        for name, rows, _ in self._groups:
            lowest, highest = PRESETS[name].band_ghz
            outside = rows & ((frequency_ghz < lowest - 1e-6) | (frequency_ghz > highest + 1e-6))
            if outside.any():
                band = " to ".join(dict.fromkeys([f"{1000 * lowest:g}", f"{1000 * highest:g}"]))
                reading.warn(
                    Notice(
                        "preset-out-of-band",
                        f'the preset "{name}" is for {band} MHz, but is used at another frequency '
                        f"in {reading.rows(outside)}.",
                    )
                )
        channels = self.labels.get("maritime_channel", [""] * reading.count)
        narrow = np.array([len(number) == 3 for number in channels], bool)
        wide = self.is_vhf & (columns["bandwidth_mhz"] > 0.0125)
        if (wide := wide & narrow).any():
            reading.warn(
                Notice(
                    "preset-bandwidth-too-wide",
                    f"the bandwidth of {VHF} is for 25 kHz channels, and is too wide for the "
                    f"narrow channel in {reading.rows(wide)}.",
                    "Give a bandwidth.",
                )
            )

    def _radiate(
        self, name: str, rows: Booleans, power_dbw: float, columns: dict[str, Any], needed: bool
    ) -> Booleans:
        reading, own_dbi = self._reading, columns["gain_dbi"]
        gain_dbi = np.where(np.isnan(own_dbi), self.spare_gain_dbi(), own_dbi)
        blank = rows & np.isnan(columns["eirp_dbw"])
        lacking = blank & np.isnan(gain_dbi)
        reason = f'"{name}" gives a power but no gain'
        if needed or "eirp_dbw" in reading.layout.defaults:
            for row in np.flatnonzero(lacking).tolist():
                reading.fault(
                    row, f"has no e.i.r.p., as {reason} (give one, or set defaults.gain_dbi)"
                )
        elif lacking.any():
            reading.warn(
                Notice(
                    "preset-without-gain",
                    f"there is no e.i.r.p. in {reading.rows(lacking)}, as {reason}.",
                    "Give one, or set defaults.gain_dbi.",
                )
            )
        if (blank := blank & ~lacking).any():
            reading.explain("eirp_dbw", f"the power of the preset {name}, plus gain_dbi", "preset")
            columns["eirp_dbw"][blank] = (power_dbw + gain_dbi - feeder_loss_db(reading))[blank]
        return blank

    def _derive_limits(self) -> None:
        """M.489 has no noise and no co-channel rejection, so a limit needs the user's ratio."""
        reading, further, defaults = self._reading, self._further, self._reading.layout.defaults
        rows = self.is_vhf & (reading.layout.role != "transmitter")
        if not rows.any():
            if _RATIO in defaults and _RATIO not in further.read:
                reading.ambiguities.append(
                    f"defaults.{_RATIO} has no effect without {VHF} receivers."
                )
            return
        rows &= further.is_blank("noise_dbw")
        if (default := defaults.get(_RATIO)) is not None:
            further.put(
                _RATIO, rows & further.is_blank(_RATIO), default, ColumnSource.default(default)
            )
        stated = rows & ~further.is_blank(_RATIO)
        if reading.layout.role == "receiver" and (rows & ~stated).any():
            source = "the default" if defaults.keys() & NOISES else "the study's own"
            reading.assume(
                Notice(
                    "preset-without-noise",
                    f"{VHF} gives no noise level. A receiver with no protection ratio takes "
                    f"{source}.",
                )
            )
        if not stated.any():
            return
        noise_dbw = further.take("sensitivity_dbw") - further.take(_RATIO)
        derived = ColumnSource("derived", f"sensitivity_dbw less {_RATIO}")
        further.put("noise_dbw", stated, noise_dbw[stated], derived)
        reading.assume(
            Notice(
                "noise-from-sensitivity",
                f"The noise of an {VHF} receiver is taken as its sensitivity less the given "
                "protection ratio. External noise is left out.",
            )
        )
        if _LIMIT not in self._withheld and (blank := stated & further.is_blank(_LIMIT)).any():
            further.put(_LIMIT, blank, 0.0, ColumnSource("derived", f"0 with {_RATIO}"))
            reading.assume(
                Notice(
                    "criterion-from-protection-ratio",
                    f"The protection criterion of an {VHF} receiver is an I/N of 0 dB, which "
                    "gives a signal at its sensitivity the required protection ratio.",
                )
            )
