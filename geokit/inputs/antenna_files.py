"""Reads antenna patterns from Planet MSI, Radio Mobile and SPLAT! files, and from plain tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geokit.antennas import Pattern, Planar, Tabulated
from geokit.antennas.pattern import Mounted
from geokit.arrays import Floats
from geokit.errors import InputError, blame, require_range
from geokit.inputs.antenna_text import Line, numbers_in, read_lines
from geokit.inputs.tables import Table, read_table

DIPOLE_DBI = 2.15
_ANGLE_COLUMNS = ("angle_deg", "azimuth_deg", "angle", "azimuth", "off_axis_deg", "bearing_deg")
# Each column's sign, and what brings it to dBi if it is not relative to the peak.
_GAIN_COLUMNS = {
    "gain_dbi": (1, 0.0),
    "gain_dbd": (1, DIPOLE_DBI),
    "relative_gain_db": (1, None),
    "loss_db": (-1, None),
    "attenuation_db": (-1, None),
}
_MSI_BLOCK = re.compile(r"(horizontal|vertical)\b[\s:=,;]*(\d*)", re.IGNORECASE)
_MSI_GAIN = re.compile(r"gain\b[\s:=;]*(?:[(\[](\w+)[)\]])?[\s:=,;]*(.*?)[\s,;]*(db\w?)?", re.I)
_WIDEST_GAP_DEG = 120
# A field of nought is written where a null is too deep to measure.
_LEAST_FIELD = 1e-5
# Files round their peaks to a little either side of 0 dB.
_SLACK_DB = 0.5

Cut = tuple[Floats, Floats]


@dataclass(kw_only=True)
class PatternFile:
    """What a file says. Cuts are angles and losses, as `Planar` takes them.

    Attributes:
        round: The first cut is off the axis in every plane, not along the horizon.
        tilt: A mechanical tilt's azimuth and elevation.
        aimed: The file itself turns or tilts the antenna.
    """

    files: list[Path]
    horizontal: Cut
    vertical: Cut | None = None
    peak_gain_dbi: float | None = None
    frequency_ghz: float | None = None
    round: bool = False
    tilt: tuple[float, float] | None = None
    aimed: bool = False
    assumptions: list[str] = field(default_factory=list)

    def pattern(self, peak_gain_dbi: float) -> Pattern:
        angles, losses = self.horizontal
        if self.round:
            return Tabulated(angle_deg=angles, gain_dbi=peak_gain_dbi - losses)
        towards_deg, up_deg = self.tilt or (0, 0)
        elevation_deg, elevation_loss_db = self.vertical or (None, None)
        planar = Planar(
            azimuth_deg=(angles - towards_deg) % 360,
            azimuth_loss_db=losses,
            peak_gain_dbi=peak_gain_dbi,
            elevation_deg=elevation_deg,
            elevation_loss_db=elevation_loss_db,
        )
        if self.tilt is None:
            return planar
        return Mounted(pattern=planar, azimuth_deg=towards_deg, elevation_deg=up_deg)


def read_pattern_file(path: Path) -> PatternFile:
    """MSI is known by its content, as makers give it any suffix; the others by their suffix."""
    suffix = path.suffix.lower()
    if suffix in (".az", ".el"):
        file = _splat(path)
    elif suffix in (".xlsx", ".xls", ".ods"):
        file = _table(path)
    else:
        lines = read_lines(path)
        if suffix in (".msi", ".pln") or any(_MSI_BLOCK.fullmatch(text) for _, text in lines):
            with blame(str(path)):
                file = _msi(path, lines)
        elif suffix == ".ant":
            with blame(str(path)):
                file = _radio_mobile(path, lines)
        else:
            file = _table(path)
    if not file.round:
        with blame(str(path)):
            _join_cuts(file)
    return file


def _msi(path: Path, lines: Sequence[Line]) -> PatternFile:
    starts = [index for index, (_, text) in enumerate(lines) if _MSI_BLOCK.fullmatch(text)]
    cuts: dict[str, Cut] = {}
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        word, count = _MSI_BLOCK.findall(lines[start][1].upper())[0]
        if word in cuts:
            raise InputError(f"line {lines[start][0]} starts a second {word} cut. Keep one.")
        angles, losses = numbers_in(lines[start + 1 : end], 2, "an angle and a loss").T
        # Some files close the circle with a row for 360°, and do not count it.
        if count and int(count) not in (len(angles), len(np.unique(angles % 360))):
            raise InputError(f"{word} promises {count} rows, and has {len(angles)}.")
        if losses.min() < -_SLACK_DB and losses.max() > _SLACK_DB:
            raise InputError(f"{word} has values of both signs. They must be losses from the peak.")
        _require_all_round(word, angles)
        cuts[word] = angles, -losses if losses.min() < -_SLACK_DB else losses
    if "HORIZONTAL" not in cuts:
        raise InputError('A Planet MSI file needs a line "HORIZONTAL 360", and there is none.')
    file = PatternFile(files=[path], horizontal=cuts["HORIZONTAL"])
    if "VERTICAL" in cuts:
        file.vertical = _signed(-cuts["VERTICAL"][0]), cuts["VERTICAL"][1]
    file.assumptions.append(
        "Its angles run clockwise from the boresight and down from the horizon, and any tilt is "
        "already in its cuts."
    )
    for number, text in lines[: starts[0]]:
        if (gain := _MSI_GAIN.fullmatch(text)) and gain[2]:
            if file.peak_gain_dbi is not None:
                raise InputError(f"line {number} gives a second GAIN. Keep one.")
            value = numbers_in([(number, gain[2])], 1, "a gain in dBi or dBd").item()
            unit = (gain[3] or gain[1] or "").lower()
            if unit not in ("dbi", "dbd", "db", ""):
                raise InputError(f'line {number} is "{text}"; GAIN must be in dBi or dBd.')
            file.peak_gain_dbi = value + (0 if unit == "dbi" else DIPOLE_DBI)
            if unit in ("db", ""):
                file.assumptions.append(
                    "Its GAIN says neither dBi nor dBd, and is in dBd by the format's rule. "
                    "gain_dbi overrides it."
                )
        elif found := re.fullmatch(r"frequency\W+(\d+(?:[.,]\d+)?)\s*(mhz|ghz)?", text.lower()):
            file.frequency_ghz = float(found[1].replace(",", ".")) / (
                1 if found[2] == "ghz" else 1e3
            )
    return file


def _radio_mobile(path: Path, lines: Sequence[Line]) -> PatternFile:
    """Gains for each degree of azimuth, and then from the zenith down the front and up the back."""
    losses = -numbers_in(lines, 1, "one gain in dB")[:, 0]
    if len(losses) not in (360, 540, 541, 720):
        raise InputError(
            f"A Radio Mobile file has 360, 540, 541 or 720 values, and this has {len(losses)}."
        )
    if losses.min() < -_SLACK_DB:
        raise InputError(
            f"Its gains must be relative to the peak, 0 dB or less, but reach {-losses.min():g}."
        )
    file = PatternFile(files=[path], horizontal=(np.arange(360.0), losses[:360]))
    if len(losses) > 360:
        file.vertical = _signed(90.0 - np.arange(len(losses) - 360)), losses[360:]
    return file


def _splat(path: Path) -> PatternFile:
    """Field ratios by azimuth and by depression, each file under a line that aims the antenna."""
    across, down = _beside(path, ".az"), _beside(path, ".el")
    if across is None:
        raise InputError(f"{path} needs its azimuth pattern, {path.stem}.az, beside it.")
    lines = read_lines(across)
    with blame(str(across)):
        rotation_deg = numbers_in(lines[:1], 1, "the rotation alone").item()
        require_range("The rotation", rotation_deg, -360, 360)
        angles, fields = numbers_in(lines[1:], 2, "an azimuth and a field ratio").T
        _require_all_round("The pattern", angles)
        angles, losses = _field_losses(angles % 360, fields, np.arange(360.0), 360)
    file = PatternFile(files=[across], horizontal=((angles + rotation_deg) % 360, losses))
    if rotation_deg % 360:
        file.aimed = True
        file.assumptions.append(f"The file turns it to {rotation_deg:g}°, before any pointing.")
    if down is None:
        return file
    lines = read_lines(down)
    with blame(str(down)):
        tilt_deg, towards_deg = numbers_in(lines[:1], 2, "the tilt and its azimuth")[0]
        require_range("The tilt", tilt_deg, -90, 90)
        angles, fields = numbers_in(lines[1:], 2, "an angle and a field ratio").T
        if not (-90 <= angles.min() <= -10 and angles.max() == 90):
            raise InputError(
                f"Its angles run from {angles.min():g} to {angles.max():g}. They must run from -10 "
                "to 90, under a first line with the tilt and its azimuth."
            )
        angles, losses = _field_losses(angles, fields, np.arange(angles.min(), 90, 0.25), None)
    file.files.append(down)
    file.vertical = -angles, losses
    file.assumptions.append(f"Above {-angles.min():g}° of elevation, its last value holds.")
    if tilt_deg:
        file.tilt, file.aimed = (float(towards_deg), -float(tilt_deg)), True
        file.assumptions.append(
            f"The file tilts it {tilt_deg:g}° down towards {towards_deg:g}°, before any pointing."
        )
    return file


def _beside(path: Path, suffix: str) -> Path | None:
    if path.suffix.lower() == suffix:
        return path
    spellings = (path.with_suffix(each) for each in (suffix, suffix.upper(), suffix.title()))
    return next((each for each in spellings if each.is_file()), None)


def _field_losses(angles: Floats, fields: Floats, steps: Floats, period: float | None) -> Cut:
    """SPLAT! joins fields, not decibels, which matters beside a null. So fill in the steps."""
    if fields.min() < 0 or not 0 < fields.max() <= 1.001:
        raise InputError(
            f"Its values run from {fields.min():g} to {fields.max():g}, but must be field ratios "
            "from 0 to 1."
        )
    order, filled = angles.argsort(), np.union1d(angles, steps)
    fields = np.interp(filled, angles[order], fields[order], period=period)
    return filled, -20 * np.log10(np.maximum(fields, _LEAST_FIELD))


def _table(path: Path) -> PatternFile:
    table, column = _find_table(path)
    given = [name for name in _GAIN_COLUMNS if table.has(name)]
    if not given:
        raise InputError(
            f"{path} needs a column whose header says what its gains are: "
            f"{', '.join(_GAIN_COLUMNS)}."
        )
    if table.has("elevation_deg") or table.has("elevation"):
        raise InputError(
            f"{path} has elevations, but a table holds one cut. Give two cuts as an MSI file."
        )
    sign, to_dbi = _GAIN_COLUMNS[given[0]]
    limits = (-200, 120) if to_dbi is not None else sorted((-200 * sign, _SLACK_DB * sign))
    angles, gains = table.numbers(column, -180, 360), sign * table.numbers(given[0], *limits)
    file = PatternFile(files=[path], horizontal=(angles, gains.max() - gains))
    if to_dbi is not None:
        file.peak_gain_dbi = float(gains.max()) + to_dbi
    elif abs(gains.max()) > _SLACK_DB:
        file.assumptions.append(f"It peaks at {gains.max():g} dB, which is taken as its peak gain.")
    by_azimuth = column.startswith(("azimuth", "bearing"))
    file.round = not by_azimuth and angles.min() >= 0 and angles.max() <= 180
    with blame(str(path)):
        if file.round:
            # An angle may come twice, as a step; but a second run of angles is another cut.
            steps = np.diff(angles)
            if len(np.unique(angles)) < len(angles) and steps.min() < 0 < steps.max():
                raise InputError(f"{column} goes over the same angles again. Keep one cut.")
            file.pattern(0)
            file.assumptions.append("Its angles are off the axis, and it is alike in every plane.")
        else:
            _require_all_round(column, angles)
            file.assumptions.append("Its angles run clockwise from the boresight.")
    return file


def _find_table(path: Path) -> tuple[Table, str]:
    errors = []
    for column in _ANGLE_COLUMNS:
        try:
            return read_table(path, [column]), column
        except InputError as error:
            errors.append(error)
    # Most failed only for want of their column. One that found it knows the real fault.
    raise next((error for error in errors if "header row" not in str(error)), errors[0])


def _require_all_round(name: str, angles: Floats) -> None:
    if np.abs(angles).max() > 360:
        raise InputError(f"{name} has an angle of {np.abs(angles).max():g}°, beyond 360°.")
    distinct, counts = np.unique(angles, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{name} has {distinct[counts.argmax()]:g}° more than once. Keep one.")
    around = np.sort(angles % 360)
    gaps = np.diff(around, append=around[0] + 360)
    if gaps.max() > _WIDEST_GAP_DEG:
        raise InputError(
            f"{name} must go all round, but has nothing for {gaps.max():g}° after "
            f"{around[gaps.argmax()]:g}°."
        )


def _signed(angles: Floats) -> Floats:
    return (angles + 180) % 360 - 180


def _join_cuts(file: PatternFile) -> None:
    """Count each cut from its own peak. A level cut under a tilted beam repeats the tilt's loss."""
    azimuths, across = file.horizontal
    file.horizontal = azimuths, across - across.min()
    short_db = across.min()
    if file.vertical is None:
        file.assumptions.append("It has no vertical cut, so its gain is alike at all elevations.")
    else:
        elevations, upward = file.vertical
        front = np.abs(elevations) <= 90
        least_db = upward[front].min()
        short_db = min(short_db, least_db)
        level_db, rear_db = np.interp([0, 180], elevations, upward, period=360)
        ahead_db, behind_db = np.interp([0, 180], azimuths, across, period=360)
        upward = np.maximum(upward - least_db, 0)
        # Where the two cuts meet behind the antenna and differ, the horizontal one decides.
        if abs(level_db - ahead_db) <= _SLACK_DB or level_db - least_db <= _SLACK_DB:
            upward[~front] += max(behind_db - across.min() + level_db - rear_db, 0)
        file.vertical = elevations, upward
        file.assumptions.append("Away from its two cuts, its gain is estimated from both.")
    if short_db > _SLACK_DB:
        file.assumptions.append(f"Its best value, {-short_db:.3g} dB, is taken as its peak gain.")
