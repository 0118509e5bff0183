"""NSMA antenna files (WG16.99.050): cuts by frequency and polarization, under "KEYWORD:," lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from geokit.antennas.two_cuts import SLACK_DB, Cut, either_side, greater_gain, loss_at
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.inputs.antennas.cuts import (
    DIPOLE_DBI,
    Entry,
    PatternFile,
    field_losses,
    require_distinct,
    require_full_circle,
)
from geokit.inputs.antennas.lines import Line, number_in, numbers_in
from geokit.result import Notice

_KEYWORD = re.compile(r"([a-z]{5}[a-z\d])\s*[:,;\t][\s,;]*(.*)", re.IGNORECASE)
_PLANES = {"AZ": "horizontal", "H": "horizontal", "EL": "vertical", "V": "vertical"}
_TO_DBI = {"DBI": 0.0, "DBD": DIPOLE_DBI}
# With this gain and no vertical cut, an antenna is taken for a dish.
_LEAST_DISH_DBI = 25.0
_STEP_DEG = 1e-6


@dataclass
class _Block:
    """The lines of one cut."""

    line: int
    plane: str
    frequency_mhz: float | None
    polarization: str = ""
    count: float | None = None
    rows: list[Line] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"The cut at line {self.line}"


def is_nsma(lines: Sequence[Line]) -> bool:
    return any(text[:6].upper() == "PATCUT" for _, text in lines)


def read_nsma(path: Path, lines: Sequence[Line]) -> list[Entry]:
    header, blocks = _split(lines)
    frequencies = list(dict.fromkeys(block.frequency_mhz for block in blocks))
    if len(frequencies) < (promised := _number(header, "NOFREQ") or 0):
        raise InputError(
            f"NOFREQ promises {promised:g} frequencies, and it has {len(frequencies)}. It may be "
            "cut short: get the whole file."
        )
    entries = []
    for frequency_mhz in frequencies:
        own = [block for block in blocks if block.frequency_mhz == frequency_mhz]
        gain_at_mhz = frequency_mhz if len(frequencies) > 1 else None
        for polarization in dict.fromkeys(block.polarization for block in own):
            at = f"{frequency_mhz:.10g} MHz " if frequency_mhz else ""
            entries.append(
                Entry(
                    name=f"{at}{polarization}".strip() or path.stem,
                    read=partial(_pattern, path, header, own, polarization, gain_at_mhz),
                    frequency_mhz=frequency_mhz,
                    setting=("frequency", frequency_mhz),
                    cross_polar=_is_cross_polar(polarization),
                )
            )
    return entries


def _split(lines: Sequence[Line]) -> tuple[dict[str, str], list[_Block]]:
    header: dict[str, str] = {}
    blocks: list[_Block] = []
    cuts_due = 0.0
    for number, whole in lines:
        text = whole.partition("!")[0].rstrip(",; \t")
        if not (found := _KEYWORD.fullmatch(text)):
            if blocks and "ENDFIL" not in header:
                blocks[-1].rows.append((number, text))
            continue
        keyword, value = found[1].upper(), found[2].strip()
        if keyword == "PATCUT":
            if "ENDFIL" in header:
                raise InputError(
                    f"line {number} starts a cut after ENDFIL. Give each antenna a file."
                )
            if value.upper() not in _PLANES:
                raise InputError(
                    f'line {number} starts the cut "{value}". Only the horizontal and vertical '
                    "planes are read: AZ, EL, H and V."
                )
            blocks.append(_Block(number, _PLANES[value.upper()], _number(header, "PATFRE")))
            cuts_due -= 1
        elif keyword == "POLARI" and blocks:
            blocks[-1].polarization = value.upper().replace(" ", "")
        elif keyword == "NUPOIN" and blocks:
            blocks[-1].count = number_in(value, f"NUPOIN in line {number}")
        elif keyword == "NUMCUT":
            cuts_due = number_in(value, f"NUMCUT in line {number}")
        else:
            header[keyword] = value
    if not blocks:
        raise InputError('An NSMA file needs a line such as "PATCUT:,AZ", and there is none.')
    if cuts_due > 0:
        raise InputError(
            f"It lacks {cuts_due:g} of the cuts that NUMCUT promises. It may be cut short: get "
            "the whole file."
        )
    return header, blocks


def _number(header: dict[str, str], keyword: str) -> float | None:
    """The first of a line's values: a tolerance may follow it, after a comma."""
    value = header.get(keyword, "")
    if not value or value.upper() in ("NA", "N/A", "NONE"):
        return None
    if not re.fullmatch(r"[+-]?\d+,\d+", value) or keyword in ("AZWIDT", "ELWIDT", "ELTILT"):
        value = re.split(r"[,;\s]", value)[0]
    return number_in(value, keyword)


def _is_cross_polar(polarization: str) -> bool:
    """It is written as the antenna's polarization and then the signal's, such as H/V."""
    return len(set(polarization.split("/"))) > 1


def _pattern(
    path: Path,
    header: dict[str, str],
    blocks: Sequence[_Block],
    polarization: str,
    gain_at_mhz: float | None,
) -> PatternFile:
    gain_unit, _, unit = header.get("GUNITS", "").upper().replace(" ", "").partition("/")
    if gain_unit not in _TO_DBI or unit not in (*_TO_DBI, "DBR", "LIN"):
        raise InputError(
            f'GUNITS is "{header.get("GUNITS", "")}". It must give the unit of the peak gain, DBI '
            "or DBD; a slash; and the unit of the cuts: DBR if they are in dB relative to the "
            "peak, LIN if they are field ratios, or DBI or DBD."
        )
    peak_dbi = _band_gain(header, gain_at_mhz)
    if peak_dbi is not None:
        peak_dbi += _TO_DBI[gain_unit]
    if unit in _TO_DBI:
        best_dbi = max(_rows(block)[1].max() for block in blocks) + _TO_DBI[unit]
        peak_dbi = float(best_dbi if peak_dbi is None else max(peak_dbi, best_dbi))

    def cuts(plane: str, polarizations: Sequence[str]) -> list[Cut]:
        chosen = [b for b in blocks if b.plane == plane and b.polarization in polarizations]
        return [_cut(block, unit, peak_dbi or 0.0) for block in chosen]

    # A plane that was measured in other polarizations only is taken from the co-polar ones.
    co_polar = [each.polarization for each in blocks if not _is_cross_polar(each.polarization)]
    across = cuts("horizontal", [polarization]) or cuts("horizontal", co_polar)
    if not across:
        raise InputError("It has no horizontal cut (AZ or H).")
    frequency_mhz = blocks[0].frequency_mhz or _mid_band_mhz(header)
    file = PatternFile(
        files=[path],
        horizontal=greater_gain(across),
        peak_gain_dbi=peak_dbi,
        frequency_ghz=frequency_mhz / 1000 if frequency_mhz else None,
        downtilt_deg=_number(header, "ELTILT") or 0.0,
        may_be_round=_is_dish(header, peak_dbi),
        assumptions=[
            Notice(
                "antenna-angle-convention",
                "Its angles run clockwise from the boresight and up from the horizon.",
            )
        ],
    )
    if unit == "LIN":
        file.assumptions.append(
            Notice("antenna-field-ratios", "Its linear values are field ratios, not power ratios.")
        )
    upward = cuts("vertical", [polarization])
    cross_polar = _is_cross_polar(polarization)
    if not upward and not (cross_polar and file.may_be_round):
        under_db = loss_at(file.horizontal, 0) if cross_polar else 0
        upward = [(angles, losses + under_db) for angles, losses in cuts("vertical", co_polar)]
    if upward:
        completed = []
        for cut in upward:
            file.set_vertical(*cut)
            completed.append(file.vertical or cut)
        file.vertical = greater_gain(completed)
    elif file.may_be_round:
        file.vertical = either_side(file.horizontal)
        file.assumptions.append(
            Notice(
                "antenna-round-beam",
                "It is taken as a circular dish, whose horizontal cut is also its vertical cut.",
            )
        )
    return file


def _mid_band_mhz(header: dict[str, str]) -> float | None:
    low, high = _number(header, "LOWFRQ"), _number(header, "HGHFRQ")
    return (low + high) / 2 if low and high else None


def _band_gain(header: dict[str, str], frequency_mhz: float | None) -> float | None:
    """The mid-band gain or, at one of several frequencies, the gain joined across the band."""
    places = _number(header, "LOWFRQ"), _mid_band_mhz(header), _number(header, "HGHFRQ")
    gains = [_number(header, keyword) for keyword in ("LWGAIN", "MDGAIN", "HGGAIN")]
    # Unused gains are often written as 0.
    known = sorted((at, gain) for at, gain in zip(places, gains, strict=True) if at and gain)
    if frequency_mhz is None or len(known) < 2:
        return gains[1]
    return float(np.interp(frequency_mhz, *np.array(known).T))


def _is_dish(header: dict[str, str], peak_dbi: float | None) -> bool:
    across_deg, upward_deg = _number(header, "AZWIDT"), _number(header, "ELWIDT")
    fan_beam = across_deg and upward_deg and upward_deg > 1.1 * across_deg
    return peak_dbi is not None and peak_dbi >= _LEAST_DISH_DBI and not fan_beam


def _rows(block: _Block) -> tuple[Floats, Floats]:
    angles, values = numbers_in(block.rows, 2, "an angle and a gain").T
    # Some files close the circle with a row that they do not count, or count it and leave it out.
    if block.count is not None and abs(block.count - len(angles)) > (len(angles) > 100):
        raise InputError(
            f"{block.name} promises {block.count:g} rows, and has {len(angles)}. It may be cut "
            "short: get the whole file."
        )
    return angles, values


def _cut(block: _Block, unit: str, peak_dbi: float) -> Cut:
    angles, values = _rows(block)
    if unit == "LIN":
        losses = field_losses(values)
    elif unit in _TO_DBI:
        losses = peak_dbi - _TO_DBI[unit] - values
    elif values.max() > SLACK_DB:
        raise InputError(
            f"{block.name} reaches {values.max():g}, but GUNITS says that its gains are relative "
            "to the peak, so 0 dB or less. Check both against the data sheet."
        )
    else:
        losses = -values
    angles = _with_steps(angles, losses)
    if block.plane == "horizontal" and angles.min() == 0 and angles.max() == 180:
        angles, losses = np.r_[angles, -angles[angles > 0]], np.r_[losses, losses[angles > 0]]
    if block.plane == "vertical" and np.abs(angles).max() <= 90:
        require_distinct(block.name, angles)
    elif len(angles) > 2 and np.ptp(angles) == 360 and np.abs(angles).max() <= 360:
        # An envelope gives only its corners, which may be far apart.
        require_distinct(block.name, angles)
    else:
        require_full_circle(block.name, angles)
    return angles, losses


def _with_steps(angles: Floats, losses: Floats) -> Floats:
    """An envelope gives a step's angle twice. The angle itself keeps the greater gain."""
    angles = angles.copy()
    onward_deg = np.copysign(_STEP_DEG, angles[-1] - angles[0])
    for row in np.flatnonzero(np.diff(angles) == 0):
        if losses[row] > losses[row + 1]:
            angles[row] -= onward_deg
        else:
            angles[row + 1] += onward_deg
    return angles
