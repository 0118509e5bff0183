"""The commands that work on a study."""

import hashlib
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from geokit import examples
from geokit.cli import events, terminal
from geokit.cli.sweep_values import split_sweep
from geokit.errors import InputError
from geokit.export.formats import FORMATS, choose_formats

_STUDY = click.argument("study", type=click.Path(path_type=Path), metavar="STUDY.toml")
_OUT = click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder for the results.  [default: maps/<study name>]",
)
_SET = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="TABLE.KEY=VALUE",
    help="Replace one value of the study, as in grid.cell_m=100. May be repeated.",
)


def _angle(_: click.Context, option: click.Parameter, text: str | None) -> float | None:
    from geokit.inputs.features.coordinates import parse_angle

    if text is None:
        return None
    try:
        return parse_angle(text, str(option.name))
    except InputError as error:
        raise click.BadParameter(f'"{text}" {error}.') from None


def _run_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        events.OPTION,
        click.option(
            "--resume/--no-resume",
            default=True,
            help="Keep a station list's finished pieces until its run ends.  [default: resume]",
        ),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster at this address."
        ),
        click.option(
            "--threads", type=click.IntRange(1, 1024), metavar="N", help="[default: all cores]"
        ),
        click.option(
            "--sweep",
            "sweeps",
            multiple=True,
            metavar="TABLE.KEY=V1,V2,...",
            help="Run once for each value of one key, as in loss.height_m=5,10,20, and give a "
            "table and curves of the headline figures.",
        ),
        _SET,
        click.option(
            "--formats", metavar="LIST", help=f"Any of {','.join(FORMATS)}.  [default: all]"
        ),
        _OUT,
    ):
        command = option(command)
    return command


@click.command()
@_STUDY
@_run_options
def run(study: Path, **options: Any) -> None:
    """Run a study and write its maps.

    Give a result's summary.json to repeat it, and to learn if an input has changed since.
    """
    with terminal.plain_errors():
        _run(study, **options)


@click.command()
@click.argument("name", default=examples.DEFAULT_EXAMPLE)
@click.option("--list", "listing", is_flag=True, help="List the examples.")
@_run_options
def demo(name: str, listing: bool, **options: Any) -> None:
    """Run a shipped example; by default, an F.1766 exclusion zone."""
    with terminal.plain_errors():
        if listing and events.are_wanted():
            events.emit_files([], examples=examples.list_examples())
        elif listing:
            for example, title in examples.list_examples().items():
                click.echo(f"{example:<22} {title}")
        else:
            _run(examples.find_example(name), **options)


@click.command()
@click.argument("name")
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
def new(name: str, folder: Path) -> None:
    """Copy an example and its inputs to DIR, to start from."""
    with terminal.plain_errors():
        files = examples.copy_example(name, folder)
    terminal.say_list("Wrote", map(str, files))
    terminal.say(f"Edit the study, and then: geokit run {files[0]}")


@click.command()
@_STUDY
@_SET
@events.OPTION
def check(study: Path, settings: tuple[str, ...]) -> None:
    """Read a study's inputs, and say what a run would do."""
    with terminal.plain_errors(), terminal.progress_bars():
        from geokit.study import check

        plan = check(study, overrides=_parse_settings(settings, study))
    if events.are_wanted():
        events.emit_warnings(plan.warnings)
        events.emit_plan(plan)
        return
    terminal.say_list(plan.title, (f"{label}: {text}" for label, text in plan.settings.items()))
    terminal.say_list("Files read", plan.inputs)
    terminal.say_list("Assumptions", plan.assumptions)
    terminal.warn(plan.warnings)
    terminal.say(f"{plan.answer} Its files would go to {_default_folder(study)}.", bold=True)


@click.command()
@_STUDY
@click.option("--transmitter", metavar="NAME", help="A transmitter in the study's lists.")
@click.option("--receiver", metavar="NAME", help="A receiver in the study's lists.")
@click.option("--latitude", callback=_angle, help='The latitude of a place: 50.93, or "50 56 N".')
@click.option("--longitude", callback=_angle, help='The longitude of a place: -2.3, or "2 18 W".')
@click.option(
    "--height-m",
    type=float,
    help="The antenna's height above the ground at that place.  [default: the study's]",
)
@click.option(
    "--compare", multiple=True, metavar="MODEL", help="Another model to draw. May be repeated."
)
@_OUT
@_SET
@events.OPTION
def path(
    study: Path, compare: tuple[str, ...], out: Path | None, settings: tuple[str, ...], **ends: Any
) -> None:
    """Show one path's loss by mechanism, and draw its profile.

    Give a place, for the path to the study's site. In a study of lists, name a transmitter and a
    receiver, which also gives their link budget; or name one of them, and give a place.
    """
    folder = out or _default_folder(study)
    with terminal.plain_errors(), terminal.progress_bars():
        from geokit.export.folder import write_path
        from geokit.export.wording import split_name
        from geokit.study import trace_path

        overrides = _parse_settings(settings, study)
        if compare:
            overrides["propagation.compare"] = list(compare)
        traced = trace_path(study, overrides=overrides, **ends)
        written = write_path(traced, folder)
    terminal.warn([*traced.warnings, *written.warnings])
    if events.are_wanted():
        events.emit_path(traced, written.files)
        return
    for name, loss_db in traced.by_mechanism.items():
        label = "All mechanisms" if name == "loss_db" else f"  {split_name(name)[0]}"
        click.echo(f"{label:<18}{loss_db:8.2f} dB")
    if traced.compared:
        click.echo("Models")
    for name, each in traced.compared.items():
        click.echo(f"  {name:<16}{each.by_mechanism['loss_db']:8.2f} dB")
    if traced.budget:
        click.echo("Link budget")
    for name, value in traced.budget.items():
        label, unit = split_name(name)
        click.echo(f"  {label:<30}{value:8.2f} {unit}")
    terminal.say(traced.note)
    terminal.say(traced.answer, bold=True)
    terminal.say(f"Wrote to {folder}: {', '.join(file.name for file in written.files)}")


def _run(
    study: Path,
    out: Path | None,
    formats: str | None,
    settings: tuple[str, ...],
    sweeps: tuple[str, ...],
    resume: bool,
    **options: Any,
) -> None:
    chosen, overrides = choose_formats(formats), _parse_settings(settings, study)
    if len(sweeps) > 1:
        raise InputError("--sweep is given more than once. A sweep varies only one key.")
    key, texts = split_sweep(sweeps[0]) if sweeps else ("", [])
    folder = out or Path(f"{_default_folder(study)}{'-sweep' if sweeps else ''}")
    with terminal.progress_bars() as progress:
        from geokit.export.folder import check_folder, write
        from geokit.study import run
        from geokit.terrain.cache import cache_folder
        from geokit.workers.finished import Finished

        check_folder(folder)
        own = hashlib.sha256(bytes(study.resolve())).hexdigest()[:16]
        pieces = cache_folder() / "pieces" / own
        kept = pieces if resume else None
        options |= {"overrides": overrides, "progress": progress, "resume_folder": kept}
        if sweeps:
            from geokit.sweeps.runner import sweep

            values = [_parse_value(text, study) for text in texts]
            result = sweep(study, key, values, folder=folder, formats=chosen, **options)
            chosen = choose_formats([*chosen, "csv"])  # The table is the sweep's result.
        else:
            result = run(study, **options)
        written = write(result, folder, formats=chosen, progress=progress)
        unfinished = result.results["runs_not_finished"] if sweeps else 0
        if not unfinished:
            Finished(pieces).clear()
    terminal.say_result(result, written, folder)
    if unfinished:
        raise InputError(f"{unfinished} of the {len(texts)} runs did not finish. See the warnings.")


def _default_folder(study: Path) -> Path:
    if study.suffix.lower() == ".json":  # The earlier result stays, to be compared with.
        name = study.resolve().parent.name if study.stem == "summary" else study.stem
        return Path("maps", f"{name}-repeat")
    # `geokit new` calls every study "study.toml", so there the folder has the telling name.
    name = study.resolve().parent.name if study.stem == "study" else study.stem
    return Path("maps", name or study.stem)


def _parse_settings(settings: tuple[str, ...], study: Path) -> dict[str, Any]:
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f'--set "{setting}" must be like table.key=value: grid.cell_m=100.')
        overrides[key] = _parse_value(text, study)
    return overrides


def _parse_value(text: str, study: Path) -> Any:
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        value = text  # The shell has taken its quotes.
    # Paths are relative to the study, but one completed in the shell is meant from here.
    looks_like_path = isinstance(value, str) and any(mark in value for mark in "./\\")
    if looks_like_path and Path(value).exists() and not (study.parent / value).exists():
        return str(Path(value).resolve())
    return value
