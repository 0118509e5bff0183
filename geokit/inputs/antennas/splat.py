"""SPLAT! antenna files: a pair, whose vertical pattern holds at every azimuth."""

from pathlib import Path

import numpy as np

from geokit.antennas.two_cuts import SLACK_DB, Cut
from geokit.arrays import Floats
from geokit.errors import InputError, blame, require_range
from geokit.inputs.antennas.cuts import PatternFile, field_losses, require_full_circle
from geokit.inputs.antennas.lines import numbers_in, read_lines
from geokit.inputs.splat.values import find_beside
from geokit.result import Notice


def read_splat(path: Path) -> PatternFile:
    """Field ratios by azimuth and by depression, each file under a line that aims the antenna."""
    across, down = _beside(path, ".az"), _beside(path, ".el")
    if across is None:
        raise InputError(f"{path} needs its azimuth pattern, {path.stem}.az, beside it.")
    lines = read_lines(across)
    with blame(str(across)):
        rotation_deg = numbers_in(lines[:1], 1, "the rotation alone").item()
        require_range("The rotation", rotation_deg, -360, 360)
        angles, fields = numbers_in(lines[1:], 2, "an azimuth and a field ratio").T
        require_full_circle("The pattern", angles)
        angles, losses = _field_losses(angles % 360, fields, np.arange(360.0), 360)
    file = PatternFile(files=[across], horizontal=((angles + rotation_deg) % 360, losses))
    if rotation_deg % 360:
        file.aimed = True
        file.assumptions.append(
            Notice(
                "antenna-file-azimuth",
                f"The file turns it to {rotation_deg:g}°, before any pointing.",
            )
        )
    if down is None:
        return file
    tilt_deg, towards_deg, (angles, losses) = read_elevation_file(down)
    file.files.append(down)
    # The two losses add, so a level cut under a tilted beam would repeat the tilt's loss.
    azimuths, across_db = file.horizontal
    if (short_db := min(across_db.min(), losses.min())) > SLACK_DB:
        file.assume_peak(-short_db)
    file.horizontal = azimuths, across_db - across_db.min()
    file.vertical = -angles, losses - losses.min()
    file.assumptions.append(
        Notice(
            "antenna-cut-extended", f"Above {-angles.min():g}° of elevation, its last value holds."
        )
    )
    if tilt_deg:
        file.tilt, file.aimed = (towards_deg, -tilt_deg), True
        file.assumptions.append(
            Notice(
                "antenna-file-tilt",
                f"The file tilts it {tilt_deg:g}° down towards {towards_deg:g}°, before any "
                "pointing.",
            )
        )
    return file


def read_elevation_file(path: Path) -> tuple[float, float, Cut]:
    """The tilt downwards, its azimuth, and the losses by depression."""
    lines = read_lines(path)
    with blame(str(path)):
        tilt_deg, towards_deg = numbers_in(lines[:1], 2, "the tilt and its azimuth")[0]
        require_range("The tilt", tilt_deg, -90, 90)
        angles, fields = numbers_in(lines[1:], 2, "an angle and a field ratio").T
        if not (-90 <= angles.min() <= -10 and angles.max() == 90):
            raise InputError(
                f"Its angles run from {angles.min():g} to {angles.max():g}. They must run from -10 "
                "to 90, under a first line with the tilt and its azimuth."
            )
        cut = _field_losses(angles, fields, np.arange(angles.min(), 90, 0.25), None)
    return float(tilt_deg), float(towards_deg), cut


def _beside(path: Path, suffix: str) -> Path | None:
    if path.suffix.lower() == suffix:
        return path
    return find_beside(path, suffix)


def _field_losses(angles: Floats, fields: Floats, steps: Floats, period: float | None) -> Cut:
    """SPLAT! joins fields, not decibels, which matters beside a null. So fill in the steps."""
    field_losses(fields)  # Checks them before any is lost between the steps.
    order, filled = angles.argsort(), np.union1d(angles, steps)
    fields = np.interp(filled, angles[order], fields[order], period=period)
    return filled, field_losses(fields)
