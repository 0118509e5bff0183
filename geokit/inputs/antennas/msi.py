"""Planet MSI antenna files: keyword lines, and then a block of losses for each cut."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from geokit.antennas.two_cuts import Cut, signed_deg
from geokit.errors import InputError
from geokit.inputs.antennas.cuts import (
    AS_IN_MSI,
    DIPOLE_DBI,
    PatternFile,
    as_losses,
    require_full_circle,
)
from geokit.inputs.antennas.lines import Line, numbers_in
from geokit.result import Notice

_BLOCK = re.compile(r"(horizontal|vertical)\b[\s:=,;]*(\d*)", re.IGNORECASE)
_GAIN = re.compile(r"gain\b[\s:=;]*(?:[(\[](\w+)[)\]])?[\s:=,;]*(.*?)[\s,;]*(db\w?)?", re.I)


def is_msi(lines: Sequence[Line]) -> bool:
    return any(_BLOCK.fullmatch(text) for _, text in lines)


def read_msi(path: Path, lines: Sequence[Line]) -> PatternFile:
    starts = [index for index, (_, text) in enumerate(lines) if _BLOCK.fullmatch(text)]
    cuts: dict[str, Cut] = {}
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        word, count = _BLOCK.findall(lines[start][1].upper())[0]
        if word in cuts:
            raise InputError(
                f"line {lines[start][0]} starts a second {word} cut. A file holds one pattern: "
                "keep the co-polar cuts for the station's frequency and tilt."
            )
        angles, losses = numbers_in(lines[start + 1 : end], 2, "an angle and a loss").T
        # Some files close the circle with a row for 360°, and do not count it.
        if count and int(count) not in (len(angles), len(np.unique(angles % 360))):
            raise InputError(f"{word} promises {count} rows, and has {len(angles)}.")
        require_full_circle(word, angles)
        cuts[word] = angles, as_losses(word, losses)
    if "HORIZONTAL" not in cuts:
        raise InputError('A Planet MSI file needs a line "HORIZONTAL 360", and there is none.')
    file = PatternFile(files=[path], horizontal=cuts["HORIZONTAL"])
    if "VERTICAL" in cuts:
        file.vertical = signed_deg(-cuts["VERTICAL"][0]), cuts["VERTICAL"][1]
    file.assumptions.append(AS_IN_MSI)
    for number, text in lines[: starts[0]]:
        if (gain := _GAIN.fullmatch(text)) and gain[2]:
            if file.peak_gain_dbi is not None:
                raise InputError(
                    f"line {number} gives a second GAIN. Keep the peak gain, with its unit."
                )
            value = numbers_in([(number, gain[2])], 1, "a gain in dBi or dBd").item()
            unit = (gain[3] or gain[1] or "").lower()
            if unit not in ("dbi", "dbd", "db", ""):
                raise InputError(f'line {number} is "{text}"; GAIN must be in dBi or dBd.')
            file.peak_gain_dbi = value + (0 if unit == "dbi" else DIPOLE_DBI)
            if unit in ("db", ""):
                file.assumptions.append(
                    Notice(
                        "antenna-gain-unit",
                        "Its GAIN says neither dBi nor dBd, and is in dBd by the format's rule.",
                        "gain_dbi overrides it.",
                    )
                )
        elif found := re.fullmatch(r"frequency\W+(\d+(?:[.,]\d+)?)\s*(mhz|ghz)?", text.lower()):
            file.frequency_ghz = float(found[1].replace(",", ".")) / (
                1 if found[2] == "ghz" else 1e3
            )
    return file
