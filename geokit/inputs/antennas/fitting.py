"""Makes an antenna from the name of a reference pattern or from a file, and its parameters."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from geokit.antennas import Pattern
from geokit.errors import InputError, blame, suggest
from geokit.inputs.antennas.choice import choose, combine
from geokit.inputs.antennas.cuts import Entry, PatternFile
from geokit.inputs.antennas.formats import read_entries, read_table_entries
from geokit.inputs.antennas.names import (
    KEYS,
    PATTERNS,
    Parameters,
    offer_names,
    parse_name,
    split_pattern_name,
)
from geokit.inputs.tables.frames import FRAME_ORIGIN
from geokit.result import Notice

# Differences beyond these are worth a remark.
_GAIN_DB = 0.05
_FREQUENCY_RATIO = 1.2


@dataclass(frozen=True, kw_only=True)
class Antenna:
    """An antenna pattern, with its source and what was assumed for it.

    Attributes:
        name: The Recommendation's or the file's.
        files: Every file that was read.
        assumptions: What was assumed, for a result. Like antennas give like ones, so drop repeats.
        warnings: What should be checked, such as a choice among a file's patterns.
    """

    pattern: Pattern
    name: str
    files: tuple[Path, ...] = ()
    assumptions: tuple[Notice, ...] = ()
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FittedAntenna(Antenna):
    """An antenna that is made for a station.

    If `aimed`, the file itself turns or tilts the pattern, so that any pointing adds to that.
    `cross_polar` is its gain for the orthogonal polarization, if its file gives that.
    """

    aimed: bool = False
    cross_polar: Pattern | None = None


def make_antenna(
    pattern: str | os.PathLike[str] | pd.DataFrame | Pattern | None,
    *,
    frequency_ghz: float | None = None,
    folder: Path = Path(),
    **parameters: Any,
) -> Antenna:
    """The antenna that a name or a file describes. None, NaN and blanks count as not given.

    Args:
        pattern: A name such as `"F.699"`, which may carry parameters, as in
            `"F.1336 sector (azimuth_beamwidth_deg=65)"`; the path of a file, which may name
            one of its patterns, as in `"panels.txt (pattern_name=Panel 1)"`; a DataFrame of
            gains, with the columns that its file would have; or a Pattern. With none, the gain
            is the same in every direction.
        folder: Where a relative path starts.
        parameters: Such as `gain_dbi` or `diameter_m`. One that is not used is an error.
    """
    return fit_antenna(
        pattern, frequency_ghz=frequency_ghz, folder=folder, if_needed={}, **parameters
    )


def fit_antenna(
    pattern: str | os.PathLike[str] | pd.DataFrame | Pattern | None,
    *,
    frequency_ghz: float | None = None,
    folder: Path = Path(),
    if_needed: Mapping[str, Any],
    **parameters: Any,
) -> FittedAntenna:
    """`make_antenna`, with parameters that the pattern is free to leave unused.

    Give a station's `gain_dbi` and `diameter_m` as `if_needed`: a list has them for every antenna.
    """
    wanted, spare = _given(parameters), _given(if_needed)
    frequency_ghz = None if _is_blank(frequency_ghz) else frequency_ghz
    source = "isotropic" if pattern is None or _is_blank(pattern) else pattern
    files: tuple[Path, ...] = ()
    aimed, cross_polar = False, None
    warnings: list[Notice] = []
    if isinstance(source, pd.DataFrame):
        given = Parameters(FRAME_ORIGIN, frequency_ghz, spare | wanted)
        file, warnings = _chosen_pattern(read_table_entries(source), FRAME_ORIGIN, given)
        made = _from_file(file, given)
    elif isinstance(source, Pattern):
        given = Parameters(type(source).__name__, frequency_ghz, spare | wanted)
        made = source
    elif isinstance(source, str) and (parsed := parse_name(source)):
        name, edition, inline = parsed
        if twice := sorted(inline.keys() & wanted.keys()):
            raise InputError(
                f"{twice[0]} is given both in the pattern's name and as a key. Keep one."
            )
        wanted |= inline
        _require_known(wanted)
        given = Parameters(name, frequency_ghz, spare | wanted)
        own_edition, make = PATTERNS[name]
        made = make(given)
        if own_edition is not None and edition not in (None, own_edition):
            given.assume(
                Notice(
                    "antenna-other-edition",
                    f"Edition {own_edition} is used in place of edition {edition}.",
                )
            )
    else:
        if isinstance(source, str):
            source, inline_name = split_pattern_name(source)
            if inline_name and "pattern_name" in wanted:
                raise InputError(
                    "pattern_name is given both after the path and as a key. Keep one."
                )
            wanted |= _given({"pattern_name": inline_name})
        path = _find(source, folder)
        given = Parameters(path.name, frequency_ghz, spare | wanted)
        file, warnings = _chosen_pattern(_entries(path, _stamp(path)), str(path), given)
        made, files, aimed = _from_file(file, given), tuple(file.files), file.aimed
        if file.cross_polar:
            cross_polar = file.cross_polar.pattern(made.peak_gain_dbi)
    _require_known(wanted)
    if unused := [key for key in wanted if key not in given.used]:
        used = ", ".join(key for key in wanted if key in given.used)
        beside = f" with {used}" if used else ""
        raise InputError(
            f"{unused[0]} has no effect on {given.name}{beside}. Choose a pattern that takes it, "
            f"or remove it if {given.name}{beside} already describes the antenna."
        )
    passed_over = "gain_dbi" in spare and "gain_dbi" not in given.used
    if passed_over and abs(given.number("gain_dbi") - made.peak_gain_dbi) > _GAIN_DB:
        given.assume(
            Notice(
                "antenna-peak-gain-kept",
                "It keeps its own peak gain, which differs from the listed gain.",
            )
        )
    return FittedAntenna(
        pattern=made,
        name=given.name,
        files=files,
        assumptions=tuple(given.assumptions),
        warnings=tuple(each.about(f"{given.name} antenna") for each in warnings),
        aimed=aimed,
        cross_polar=cross_polar,
    )


def with_full_path(pattern: str | Path, folder: Path) -> str | None:
    """A pattern file's cell as it must read in any other folder. None for a pattern's name."""
    if _is_blank(pattern) or (isinstance(pattern, str) and parse_name(pattern)):
        return None
    source, name = split_pattern_name(pattern) if isinstance(pattern, str) else (pattern, None)
    return str(_find(source, folder)) + (f" (pattern_name={name})" if name else "")


def _is_blank(value: Any) -> bool:
    if isinstance(value, pd.DataFrame):
        return False
    # Only NaN differs from itself, and pandas' NA will not say.
    if isinstance(value, str):
        return not value.strip()
    try:
        return value is None or bool(value != value)
    except TypeError:
        return True


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if not _is_blank(value)}


def _require_known(wanted: Mapping[str, Any]) -> None:
    for key in wanted:
        if key not in KEYS:
            raise InputError(f"{key} is not a parameter of an antenna. {suggest(key, KEYS)}")


def _find(source: Any, folder: Path) -> Path:
    written = os.fspath(source) if isinstance(source, os.PathLike) else str(source).strip()
    for spelling in (written, written.replace("\\", "/")):
        if os.path.exists(path := folder / os.path.expanduser(spelling)):  # noqa: PTH110, PTH111
            return path.absolute()
    raise InputError(
        f'pattern is "{written}", which is no known name, and {path} does not exist. '
        f"{offer_names(written)}"
    )


def _stamp(path: Path) -> tuple[tuple[int, int], ...]:
    """Changes when the file does, or the other of a SPLAT! pair."""
    paths = [path]
    if path.suffix.lower() in (".az", ".el"):
        paths += [path.with_suffix(suffix) for suffix in (".az", ".el", ".AZ", ".EL")]
    found = [each.stat() for each in paths if each.exists()]
    return tuple((each.st_mtime_ns, each.st_size) for each in found)


def _chosen_pattern(
    entries: list[Entry], origin: str, given: Parameters
) -> tuple[PatternFile, list[Notice]]:
    """The file's pattern for this antenna, and the warnings about it."""
    frequency_ghz = None if given.known_frequency_ghz is None else given.frequency_ghz
    with blame(origin):
        choice = choose(entries, given.text("pattern_name"), frequency_ghz)
        file = _combined(choice.entries)
        crossed = tuple(entry for entry in choice.entries if entry.cross_polar)
        if 0 < len(crossed) < len(choice.entries):
            file = replace(file, cross_polar=_combined(crossed))
    for notice in choice.assumptions:
        given.assume(notice)
    return file, choice.warnings + file.warnings


@lru_cache(maxsize=4096)
def _entries(path: Path, stamp: object) -> list[Entry]:
    """A list may name one file for thousands of stations."""
    return read_entries(path)


_combined = lru_cache(maxsize=4096)(combine)


def _from_file(file: PatternFile, given: Parameters) -> Pattern:
    origin = str(file.files[0]) if file.files else given.name
    for notice in file.assumptions:
        given.assume(notice)
    if given.has("gain_dbi"):
        peak_dbi = given.within("gain_dbi", -50, 100)
        if file.peak_gain_dbi is not None and abs(peak_dbi - file.peak_gain_dbi) > _GAIN_DB:
            given.assume(
                Notice(
                    "antenna-peak-gain-replaced",
                    f"The given gain replaces the file's peak of {file.peak_gain_dbi:g} dBi.",
                )
            )
    elif file.peak_gain_dbi is not None:
        peak_dbi = file.peak_gain_dbi
    else:
        raise InputError(
            f"{origin} gives no peak gain. Set gain_dbi, which is 2.15 dB more than a gain in dBd."
        )
    if file.frequency_ghz and given.known_frequency_ghz is not None:
        ratio = given.frequency_ghz / file.frequency_ghz
        if max(ratio, 1 / ratio) > _FREQUENCY_RATIO:
            given.assume(
                Notice(
                    "antenna-other-frequency",
                    f"It was measured at {file.frequency_ghz:g} GHz, and is used unchanged at a "
                    "very different frequency.",
                )
            )
    with blame(origin):
        return file.pattern(peak_dbi)
