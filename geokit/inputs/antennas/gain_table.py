"""An antenna pattern as a plain table: a column of angles, and one of gains or losses."""

from pathlib import Path

import numpy as np

from geokit.antennas.two_cuts import SLACK_DB
from geokit.errors import InputError, blame
from geokit.inputs.antennas.cuts import DIPOLE_DBI, PatternFile, require_full_circle
from geokit.inputs.tables.table import Table
from geokit.result import Notice

ANGLE_COLUMNS = ("angle_deg", "azimuth_deg", "angle", "azimuth", "off_axis_deg", "bearing_deg")
# Each column's sign, and what brings it to dBi if it is not relative to the peak.
_GAIN_COLUMNS = {
    "gain_dbi": (1, 0.0),
    "gain_dbd": (1, DIPOLE_DBI),
    "relative_gain_db": (1, None),
    "loss_db": (-1, None),
    "attenuation_db": (-1, None),
}
_TWO_CUTS = (
    "Give two cuts as a Planet MSI file, which has losses from the peak, and vertical angles that "
    "run down from the horizon."
)


def read_gain_table(files: list[Path], table: Table, column: str) -> PatternFile:
    """`column` has the angles. `files` is empty for a DataFrame."""
    given = [name for name in _GAIN_COLUMNS if table.has(name)]
    if not given:
        raise InputError(
            f"{table.origin} needs a column whose header says what its gains are: gain_dbi or "
            "gain_dbd for absolute gains, relative_gain_db for 0 dB at the peak and less "
            "elsewhere, or loss_db for 0 dB at the peak and more elsewhere. Convert ratios to dB "
            "first."
        )
    if table.has("elevation_deg") or table.has("elevation"):
        raise InputError(f"{table.origin} has elevations, but a table holds one cut. {_TWO_CUTS}")
    sign, to_dbi = _GAIN_COLUMNS[given[0]]
    limits = (-200, 120) if to_dbi is not None else sorted((-200 * sign, SLACK_DB * sign))
    angles, gains = table.numbers(column, -180, 360), sign * table.numbers(given[0], *limits)
    file = PatternFile(files=files, horizontal=(angles, gains.max() - gains))
    if to_dbi is not None:
        file.peak_gain_dbi = float(gains.max()) + to_dbi
    elif abs(gains.max()) > SLACK_DB:
        file.assumptions.append(
            Notice(
                "antenna-pattern-normalized",
                f"It peaks at {gains.max():g} dB, which is taken as its peak gain.",
            )
        )
    by_azimuth = column.startswith(("azimuth", "bearing"))
    file.round = not by_azimuth and angles.min() >= 0 and angles.max() <= 180
    with blame(table.origin):
        if file.round:
            # An angle may come twice, as a step; but a second run of angles is another cut.
            steps = np.diff(angles)
            if len(np.unique(angles)) < len(angles) and steps.min() < 0 < steps.max():
                raise InputError(f"{column} goes over the same angles again. {_TWO_CUTS}")
            file.pattern(0)
            file.assumptions.append(
                Notice(
                    "antenna-round-beam",
                    "Its angles are off-axis angles, and the pattern is rotationally symmetric.",
                )
            )
        else:
            require_full_circle(column, angles)
            file.assumptions.append(
                Notice("antenna-angle-convention", "Its angles run clockwise from the boresight.")
            )
    return file
