"""The command that makes a Word document from a written result."""

from pathlib import Path
from typing import Any

import click

from geokit.cli import events, terminal


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE.docx",
    help="The Word document to write. An earlier one is replaced.",
)
@click.option("--reference", default="", help="Your office's reference for the case.")
@click.option("--author", default="", help="Who prepared the report.")
@click.option("--date", help="The report's date, printed as you type it.  [default: today]")
@click.option(
    "--template",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Your office's .docx or .dotx, whose styles, headers and letterhead are kept.",
)
@events.OPTION
def report(folder: Path, out: Path, **options: Any) -> None:
    """Write the result in DIR as a Word report, to edit and sign."""
    with terminal.plain_errors():
        from geokit.export.report import write_report
        from geokit.export.report.sections import FOLDER_CODES
        from geokit.result.notices import as_notice, with_code
        from geokit.stored.result import read_result

        result = read_result(folder)
        write_report(result, out, **options)
    terminal.warn(with_code(map(as_notice, result.warnings), *FOLDER_CODES))
    if result.conclusion is None:
        terminal.warn(["This result records no verdict. To get one, run its summary.json again."])
    if events.are_wanted():
        events.emit_files([out])
    else:
        terminal.say(f"Wrote {out}")
