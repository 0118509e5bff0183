"""Radio Mobile antenna files: one column of gains relative to the peak."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geokit.antennas.two_cuts import SLACK_DB
from geokit.errors import InputError
from geokit.inputs.antennas.cuts import PatternFile
from geokit.inputs.antennas.lines import Line, numbers_in


def read_radio_mobile(path: Path, lines: Sequence[Line]) -> PatternFile:
    """Gains for each degree of azimuth, and then from the zenith down the front and up the back."""
    losses = -numbers_in(lines, 1, "one gain in dB")[:, 0]
    if len(losses) not in (360, 540, 541, 720):
        raise InputError(
            f"A Radio Mobile file has 360, 540, 541 or 720 values, and this has {len(losses)}."
        )
    if losses.min() < -SLACK_DB:
        raise InputError(
            f"Its gains must be relative to the peak, 0 dB or less, but reach {-losses.min():g}. "
            "If they are in dBi, subtract the peak gain. If they are losses, change their sign."
        )
    file = PatternFile(files=[path], horizontal=(np.arange(360.0), losses[:360]))
    if len(losses) > 360:
        file.set_vertical(90.0 - np.arange(len(losses) - 360), losses[360:])
    return file
