"""The command that compares two written results."""

from pathlib import Path

import click

from geokit.cli import terminal
from geokit.errors import InputError
from geokit.export.formats import FORMATS, choose_formats


@click.command()
@click.argument("first", type=click.Path(path_type=Path), metavar="DIR")
@click.argument("second", type=click.Path(path_type=Path), metavar="DIR")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder for the comparison.  [default: maps/<first>-vs-<second>]",
)
@click.option("--formats", metavar="LIST", help=f"Any of {','.join(FORMATS)}.  [default: all]")
def compare(first: Path, second: Path, out: Path | None, formats: str | None) -> None:
    """Show how a second result differs from a first.

    It gives the inputs that differ, the area that each zone gains and loses, a difference map,
    and the stations whose verdict changed.
    """
    with terminal.plain_errors(), terminal.progress_bars() as progress:
        from geokit.comparison.result import compare
        from geokit.export.folder import check_folder, write
        from geokit.stored.result import find_summary

        chosen = choose_formats(formats)
        sources = [find_summary(each).resolve().parent for each in (first, second)]
        folder = out or Path("maps", f"{sources[0].name}-vs-{sources[1].name}")
        result = compare(first, second)
        _keep_out_of(sources, folder)
        check_folder(folder)
        written = write(result, folder, formats=chosen, progress=progress)
    terminal.say_result(result, written, folder)


def _keep_out_of(sources: list[Path], folder: Path) -> None:
    """By `samefile`, since a folder has many names: through links, and in other capitals."""
    around = [each for each in (folder.resolve(), *folder.resolve().parents) if each.exists()]
    for source in sources:
        if any(map(source.samefile, around)):
            raise InputError(
                f"The comparison cannot go to {folder}, because {source} holds one of the results "
                "that it compares. Choose another folder with --out."
            )
