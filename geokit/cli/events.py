"""The machine-readable mode: a JSON object on each line of standard output. See docs/events.md."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geokit.version import EVENTS_FORMAT, __version__

if TYPE_CHECKING:
    from geokit.result import PathResult, Result

_WANTED = "geokit.events"


def _switch_on(context: click.Context, _: click.Parameter, is_given: bool) -> None:
    if is_given:
        context.meta[_WANTED] = True
        emit("start", format=EVENTS_FORMAT, version=__version__)


OPTION = click.option(
    "--json",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_switch_on,
    help="Give progress, errors and outputs as lines of JSON, for another program.",
)


def are_wanted() -> bool:
    context = click.get_current_context(silent=True)
    return context is not None and _WANTED in context.meta


def emit(event: str, **fields: Any) -> None:
    """In ASCII, so that no code page can spoil it."""
    click.echo(json.dumps({"event": event, **fields}, allow_nan=False))


def emit_warnings(warnings: Iterable[str]) -> None:
    from geokit.result.notices import as_notice

    for warning in warnings:
        emit("warning", **vars(as_notice(warning)))


def emit_error(message: str) -> None:
    from geokit.schema.blamed_key import blamed_key

    emit("error", message=message, key=blamed_key(message))


class Progress:
    """At most one event for each per cent of a piece of work."""

    def __init__(self) -> None:
        self._last = "", -1

    def __call__(self, label: str, done: int, total: int) -> None:
        if (now := (label, 100 * done // max(total, 1))) != self._last:
            self._last = now
            emit("progress", label=label, done=done, total=total)


def emit_files(files: Iterable[Path], **fields: Any) -> None:
    emit("result", **fields, files={file.name: str(file.absolute()) for file in files})


def emit_result(result: "Result", files: list[Path]) -> None:
    emit_files(
        files,
        title=result.title,
        answer=result.answer,
        conclusion=result.conclusion and asdict(result.conclusion),
        results=result.results,
        layers=_map_layers(result, {file.name for file in files}),
    )


def emit_plan(plan: "Result") -> None:
    emit_files(
        [],
        title=plan.title,
        answer=plan.answer,
        settings={label: str(text) for label, text in plan.settings.items()},
        assumptions=plan.assumptions,
        inputs=plan.inputs,
    )


def emit_path(path: "PathResult", files: list[Path]) -> None:
    from geokit.export.plots import storable

    def numbers(values: dict[str, float]) -> dict[str, float | str]:
        return {name: storable(each) for name, each in values.items()}

    by_model = {name: each.by_mechanism["loss_db"] for name, each in path.compared.items()}
    results = numbers(path.by_mechanism) | {
        "budget": numbers(path.budget),
        "compared_db": numbers(by_model),
    }
    emit_files(files, title=path.title, answer=path.answer, results=results)


def _map_layers(result: "Result", written: set[str]) -> list[dict[str, Any]]:
    """Those that were written and have something to draw, from the top of the map down."""
    from geokit.export.drawing import Drawing
    from geokit.export.geopackage import FILE
    from geokit.export.wording import raster_label

    layers = [
        {"name": name, "title": each.title, "kind": each.kind, "visible": bool(each.visible)}
        | {"file": FILE if FILE in written else f"{name}.geojson"}
        for name, each in reversed(Drawing(result).layers.items())
    ]
    layers += [
        {"name": name, "title": raster_label(each), "kind": "raster", "visible": index == 0}
        | {"file": f"{name}.tif"}
        for index, (name, each) in enumerate(result.rasters.items())
    ]
    return [
        each | {"style": style if (style := f"{each['name']}.qml") in written else None}
        for each in layers
        if each["file"] in written
    ]
