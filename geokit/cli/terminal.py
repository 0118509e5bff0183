"""What the command line shows: progress, answers and errors."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from geokit.cli import events
from geokit.errors import InputError
from geokit.workers import Progress

if TYPE_CHECKING:
    from geokit.export.folder import Written
    from geokit.result import Result

_COMPILING = "Compiling kernels for this machine"
_COMPILING_WAIT = f"{_COMPILING}: up to 15 s, and only once for each."


def say(text: str = "", *, indent: str = "", err: bool = False, **style: bool | str) -> None:
    """A paragraph, wrapped only on a terminal, so that logs keep each message on one line."""
    stream = sys.stderr if err else sys.stdout
    if stream.isatty():
        text = textwrap.fill(
            text,
            min(shutil.get_terminal_size().columns, 100),
            initial_indent=indent,
            subsequent_indent=" " * len(indent),
            break_long_words=False,
            break_on_hyphens=False,
        )
    else:
        text = indent + text
    # A Windows code page, or a pipe, may lack signs such as Δ.
    encoding = stream.encoding or "utf-8"
    click.secho(text.encode(encoding, "replace").decode(encoding), err=err, **style)  # type: ignore[arg-type]


def say_list(heading: str, lines: Iterable[str]) -> None:
    if lines := list(lines):
        say(heading, bold=True)
        for line in lines:
            say(line, indent="  - ")


def warn(warnings: Iterable[str]) -> None:
    if events.are_wanted():
        events.emit_warnings(warnings)
        return
    for warning in warnings:
        say(warning, indent="Warning: ", err=True, fg="yellow")


def say_result(result: "Result", written: "Written", folder: Path) -> None:
    warn([*result.warnings, *written.warnings])
    if events.are_wanted():
        events.emit_result(result, written.files)
        return
    say(result.answer, bold=True)
    if result.conclusion:
        say(f"Next step: {result.conclusion.next_step}")
    say(f"Wrote to {folder}: {', '.join(path.name for path in written.files)}")


@contextmanager
def plain_errors() -> Iterator[None]:
    """Bad input ends with one message and status 2. A fault of our own keeps its traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = f"{error.filename}: {error.strerror}."
        if events.are_wanted():
            events.emit_error(message)
        else:
            say(message, indent="Error: ", err=True, fg="red")
        sys.exit(2)


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A bar for each piece of long work; in a log, a line as each begins."""
    from geokit.compiled import on_first_compile

    if events.are_wanted():
        with on_first_compile(lambda: events.emit("progress", label=_COMPILING, done=0, total=0)):
            yield events.Progress()
        return
    if not sys.stderr.isatty():  # A log has no bars, and need not wait for their library.
        labels = [""]

        def name_stage(label: str, done: int, total: int) -> None:
            if label != labels[-1]:
                labels.append(label)
                say(f"{label}...", err=True)

        with on_first_compile(lambda: say(_COMPILING_WAIT, err=True)):
            yield name_stage
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, highlight=False, markup=False)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
    )
    bars = progress.Progress(*columns, console=console, transient=True)
    task, current = bars.add_task("Reading the inputs", total=None), ""

    def show(label: str, done: int, total: int) -> None:
        nonlocal current
        if label != current:
            current = label
            bars.reset(task, description=label, total=total)
        bars.update(task, completed=done, total=total)

    with bars, on_first_compile(lambda: console.print(_COMPILING_WAIT)):
        yield show
