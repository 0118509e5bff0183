"""Chooses among the patterns of an antenna file, and says what was taken and assumed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geokit.antennas.two_cuts import (
    SLACK_DB,
    Cut,
    beam_elevation_deg,
    closed,
    either_side,
    greater_gain,
    loss_at,
)
from geokit.errors import InputError, blame
from geokit.inputs.antennas.cuts import Entry, PatternFile
from geokit.result import Notice

_MOST_SHOWN = 12


@dataclass
class Choice:
    """One pattern of a file, or one in each of its polarizations."""

    entries: tuple[Entry, ...]
    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def choose(entries: Sequence[Entry], name: str | None, frequency_ghz: float | None) -> Choice:
    """By name, then by frequency. Where neither decides, the first is taken with a warning."""
    left = _named(entries, name) if name else list(entries)
    reasons = ["by name"] if len(left) < len(entries) else []
    # A cross-polar pattern is used by itself only if nothing else was asked for.
    co_polar = [entry for entry in left if not entry.cross_polar] or left
    nearest = co_polar
    if frequency_ghz is not None:
        distances = [_distance_mhz(entry, 1000 * frequency_ghz) for entry in co_polar]
        least = min(distances)
        nearest = [entry for entry, each in zip(co_polar, distances, strict=True) if each == least]
    if len(nearest) < len(co_polar):
        reasons.append("as the nearest in frequency")
    first = nearest[0]
    alike = [entry for entry in left if first.setting and entry.setting == first.setting]
    choice = Choice(tuple(alike or [first]))
    if len(entries) == 1 and not first.cross_polar:
        return choice
    taken = _names(choice.entries)
    if len(choice.entries) > 1:
        taken = f"the greatest gain of {taken} in each direction"
    why = f", chosen {' and '.join(reasons)}" if reasons else ""
    choice.assumptions.append(
        Notice("antenna-pattern-chosen", f"Of its {len(entries):,} patterns, it uses {taken}{why}.")
    )
    if others := [entry for entry in nearest if entry not in choice.entries]:
        choice.warnings.append(
            Notice(
                "antenna-first-pattern",
                f'The pattern "{first.name}" is used only because it comes first. The file also '
                f"has {_names(others)}.",
                f'Name the right one after the path, as in "(pattern_name={others[0].name})".',
            )
        )
    if first.cross_polar:
        choice.warnings.append(
            Notice(
                "antenna-cross-polar",
                f'The pattern "{first.name}" is cross-polar. It holds only for signals of the '
                "opposite polarization, and gives far too little gain for any other.",
            )
        )
    return choice


def _named(entries: Sequence[Entry], name: str) -> list[Entry]:
    words = _words(name)
    found = [entry for entry in entries if _words(entry.name) == words]
    found = found or [entry for entry in entries if set(words) <= set(_words(entry.name))]
    if not found:
        raise InputError(f'It has no pattern named "{name}". It has {_names(entries)}.')
    return found


def _words(name: str) -> list[str]:
    return name.casefold().replace("_", " ").split()


def _names(entries: Sequence[Entry]) -> str:
    shown = ", ".join(f'"{entry.name}"' for entry in entries[:_MOST_SHOWN])
    more = len(entries) - _MOST_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown


def _distance_mhz(entry: Entry, frequency_mhz: float) -> tuple[float, float]:
    """From its band, and then from where it was measured."""
    apart = abs(entry.frequency_mhz - frequency_mhz) if entry.frequency_mhz else math.inf
    if entry.band_mhz is None:
        return round(apart, 6), 0
    low, high = entry.band_mhz
    return round(max(low - frequency_mhz, frequency_mhz - high, 0), 6), round(apart, 6)


def combine(entries: tuple[Entry, ...]) -> PatternFile:
    """The chosen patterns as one, with what is assumed between its cuts."""
    files = [_read(entry) for entry in entries]
    file = files[0] if len(files) == 1 else _envelope(files)
    file = replace(file, assumptions=list(file.assumptions), warnings=list(file.warnings))
    if file.round:
        return file
    # A cross-polar pattern lies far under the peak gain to which it refers.
    _count_from_peak(file, keep_level=all(entry.cross_polar for entry in entries))
    _describe_cuts(file)
    _simplify_round_dish(file)
    return file


def _read(entry: Entry) -> PatternFile:
    with blame(f'pattern "{entry.name}"'):
        return entry.read()


def _envelope(files: Sequence[PatternFile]) -> PatternFile:
    peaks_dbi = [file.peak_gain_dbi or 0.0 for file in files]
    across: list[Cut] = []
    upward: list[Cut] = []
    for file, peak_dbi in zip(files, peaks_dbi, strict=True):
        under_db = max(peaks_dbi) - peak_dbi
        across.append((file.horizontal[0], file.horizontal[1] + under_db))
        if file.vertical:
            upward.append((file.vertical[0], file.vertical[1] + under_db))
    return replace(
        files[int(np.argmax(peaks_dbi))],
        horizontal=greater_gain(across),
        vertical=greater_gain(upward) if len(upward) == len(files) else None,
        assumptions=list(dict.fromkeys(each for file in files for each in file.assumptions)),
    )


def _count_from_peak(file: PatternFile, *, keep_level: bool) -> None:
    short_db = min(cut[1].min() for cut in (file.horizontal, file.vertical) if cut)
    if keep_level:
        short_db = min(short_db, 0)
    file.horizontal = file.horizontal[0], file.horizontal[1] - short_db
    if file.vertical:
        file.vertical = file.vertical[0], file.vertical[1] - short_db
    if short_db > SLACK_DB:
        file.assume_peak(-short_db)


def _describe_cuts(file: PatternFile) -> None:
    if file.vertical is None:
        file.assumptions.append(
            Notice(
                "antenna-no-vertical-cut",
                "It has no vertical cut, so its gain is alike at all elevations.",
            )
        )
        return
    file.assumptions.append(
        Notice("antenna-gain-between-cuts", "Away from its cuts, its gain is estimated from them.")
    )
    beam_deg = beam_elevation_deg(closed(file.vertical))
    if file.downtilt_deg > 0 and beam_deg > file.downtilt_deg / 2:
        file.warnings.append(
            Notice(
                "antenna-tilt-contradicted",
                f"It states a downtilt of {file.downtilt_deg:g}°, but its vertical cut peaks "
                f"{beam_deg:g}° above the horizon.",
                "Check its angles against its data sheet.",
            )
        )
    if (cuts := file.planar(0).two_cuts) is None:
        return
    if cuts.cone_deg:
        file.assumptions.append(
            Notice(
                "antenna-cut-through-beam",
                f"Its horizontal cut is taken to run through the beam, at {cuts.cone_deg:g}° of "
                "elevation, where it meets the vertical cut.",
            )
        )
    for where, apart_db in (("ahead", cuts.ahead_db), ("behind", cuts.behind_db)):
        if apart_db > SLACK_DB:
            file.assumptions.append(
                Notice(
                    "antenna-cuts-disagree",
                    f"Its two cuts disagree by {apart_db:.1f} dB straight {where}. The greater "
                    "gain is taken there.",
                )
            )


def _simplify_round_dish(file: PatternFile) -> None:
    """A dish with one curve for all four half-planes serves methods that need a circular beam."""
    if file.vertical is None or not file.may_be_round:
        return
    cuts = closed(file.horizontal), closed(file.vertical)
    angles, losses = either_side(greater_gain(list(cuts)))
    if losses.min() == 0 and all(np.allclose(loss_at(cut, angles), losses) for cut in cuts):
        file.horizontal, file.vertical = (angles[angles >= 0], losses[angles >= 0]), None
        file.round = True
