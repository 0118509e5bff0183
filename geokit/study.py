"""Reads a study, finds its method and runs it."""

import contextlib
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from geokit.config.method import Method
from geokit.config.study import Study
from geokit.config.validation import check_tables
from geokit.errors import InputError, blame, suggest
from geokit.inputs.files.text import read_text
from geokit.inputs.files.windows_paths import keep_windows_paths
from geokit.inputs.tables.units import standard_level
from geokit.methods import METHODS
from geokit.repeat import Summary, read_summary, refuse_variants
from geokit.result import PathResult, Result
from geokit.workers import Progress, Workers
from geokit.workers.cluster import connect
from geokit.workers.finished import Finished

StudySource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def find_method(name: str) -> type[Method]:
    module, _, attribute = METHODS[name].partition(":")
    method: type[Method] = getattr(import_module(module), attribute)
    return method


def run(
    study: StudySource,
    *,
    overrides: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
    resume_folder: str | os.PathLike[str] | None = None,
) -> Result:
    """Run a study and return its result. Nothing is written, unless to `resume_folder`.

    Args:
        study: The path of a study file, or its tables as a dictionary. There, a GeoDataFrame may
            stand for any path to features, and other paths are relative to the working folder.
            A result's summary.json repeats it, with a warning of anything that has changed.
        overrides: Values that replace the study's, by keys such as `"grid.cell_m"`.
        threads: By default, one for each core. The result is the same for any number.
        progress: Called with the name of the work, the pieces done and the pieces in all.
        scheduler: The address of a Dask scheduler, whose workers then do the computing.
        resume_folder: Where a long run keeps its finished pieces, and finds them again.

    Raises:
        InputError: With a message that names the file, the key and what would do.
    """
    finished = None if resume_folder is None else Finished(Path(resume_folder))
    with connect(scheduler) as cluster, _checked(study, overrides) as (tables, earlier):
        workers = Workers(threads, progress, cluster=cluster, finished=finished)
        result = find_method(tables.method)(tables, workers).run()
    return earlier.compare(result) if earlier else result


def check(
    study: StudySource,
    *,
    overrides: Mapping[str, Any] | None = None,
    fetch: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Read and check all of a study's inputs, and compute nothing.

    The result's `answer` says what a run would do. Its settings, assumptions, warnings and inputs
    are those known beforehand. Terrain that is not in the cache is downloaded only with `fetch`.
    """
    with _checked(study, overrides) as (tables, earlier):
        workers = Workers(progress=progress, dry_run=not fetch)
        plan = find_method(tables.method)(tables, workers).describe()
    return earlier.with_warnings(plan) if earlier else plan


def trace_path(
    study: StudySource,
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    height_m: float | None = None,
    transmitter: str | None = None,
    receiver: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> PathResult:
    """One exact path of a study, with its profile and its loss by mechanism.

    Its ends are the study's site and a place; a listed transmitter and a listed receiver, which
    also gives their link budget; or one listed station and a place or the site.

    Args:
        latitude, longitude: The place.
        height_m: The antenna at the place, above the ground. By default it is as high as the
            study's own at that end.
        transmitter, receiver: The name of a station in the study's lists.
        overrides: As for `run`.
    """
    from geokit.analysis.station_paths import PathEnds
    from geokit.single_path import trace

    ends = PathEnds(
        latitude=latitude,
        longitude=longitude,
        height_m=height_m,
        transmitter=transmitter,
        receiver=receiver,
    )
    with _checked(study, overrides) as (tables, earlier):
        path = trace(tables, find_method(tables.method), ends)
    return earlier.with_warnings(path) if earlier else path


@contextlib.contextmanager
def _checked(
    study: StudySource, overrides: Mapping[str, Any] | None
) -> Iterator[tuple[Study, Summary | None]]:
    """The study's tables, and any run that it repeats. An InputError within names its file."""
    earlier = None
    if isinstance(study, Mapping):
        tables, folder, origin = dict(study), Path(), "The study"
    else:
        path, folder, origin = Path(study), Path(study).parent, os.fspath(study)
        earlier = read_summary(path) if path.suffix.lower() == ".json" else None
        tables = earlier.study if earlier else _read_toml(path)
    with blame(origin):
        if earlier:
            refuse_variants(overrides or {}, folder)
        for key, value in (overrides or {}).items():
            tables = _override(tables, key.split("."), value, key)
        method = tables.get("method")
        if not isinstance(method, str) or method not in METHODS:
            found = "is missing" if method is None else f'is "{method}", which is not known'
            raise InputError(f"method {found}. {suggest(str(method or ''), METHODS)}")
        yield check_tables(find_method(method).study_type, tables, folder), earlier


def _read_toml(path: Path) -> dict[str, Any]:
    text = keep_windows_paths(read_text(path), path.parent)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].strip() if number else ""
        hint = ""
        if re.match(r"(latitude|longitude)\s*=.*[°'NSEW]", line):
            hint = ' Write degrees, minutes and seconds in quotes, as "53 14 12.5 N".'
        elif "\\" in line:
            hint = " Write a Windows path with forward slashes, or in 'single quotes'."
        elif re.search(r"=\s*-?\d+,\d", line):
            hint = " Write decimals with a point."
        elif not line.partition("#")[0].isascii():
            hint = " A word processor may have changed its quotes, spaces or minus signs."
        shown = f" The line is: {line[:200]}" if line else ""
        raise InputError(f"{path} is not valid TOML: {error}.{hint}{shown}") from None


def _override(table: Any, steps: list[str], value: Any, key: str) -> Any:
    """A copy of a table with one value set. In a list of tables, a number picks one, from 0."""
    if not steps:
        return value
    step, *rest = steps
    if isinstance(table, list | tuple):
        if not step.isdecimal():
            return [_override(each, steps, value, key) for each in table]
        if int(step) >= len(table):
            raise InputError(f"{key} cannot be set: the list's entries are 0 to {len(table) - 1}.")
        return [
            _override(each, rest, value, key) if index == int(step) else each
            for index, each in enumerate(table)
        ]
    if not isinstance(table, Mapping):
        raise InputError(f'{key} cannot be set: what comes before "{step}" is not a table.')
    # A level replaces the same level in other units.
    level = standard_level(step)[0]
    table = {
        name: each
        for name, each in table.items()
        if name == step or standard_level(name)[0] != level
    }
    return {**table, step: _override(table.get(step, {}), rest, value, key)}
