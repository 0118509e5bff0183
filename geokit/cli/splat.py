"""The command that makes a study from a SPLAT! site."""

from pathlib import Path
from typing import Any

import click

from geokit.cli import terminal


@click.command("from-splat")
@click.argument("site", type=click.Path(path_type=Path), metavar="SITE.qth")
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
@click.option(
    "--receiver-height-m",
    type=float,
    default=10,
    show_default=True,
    help="The receivers' height above the ground, as SPLAT!'s -L.",
)
@click.option(
    "--radius-km",
    type=float,
    default=50,
    show_default=True,
    help="The calculation radius, as SPLAT!'s -R.",
)
@click.option(
    "--threshold-dbuv-per-m",
    "thresholds_dbuv_per_m",
    type=float,
    multiple=True,
    help="A minimum field strength, for the area that it covers. It may be repeated.",
)
@click.option(
    "--terrain",
    type=click.Path(path_type=Path),
    help="A raster, or a folder of .hgt tiles.  [default: Copernicus, which a run downloads]",
)
def from_splat(site: Path, folder: Path, **choices: Any) -> None:
    """Write a study in DIR from a SPLAT! site's .qth, .lrp, .az and .el files."""
    with terminal.plain_errors():
        from geokit.from_splat import Choices, convert_site

        converted = convert_site(site, folder, Choices(**choices))
    terminal.warn(converted.warnings)
    terminal.say_list("Assumptions", converted.assumptions)
    terminal.say_list("Wrote", map(str, converted.files))
    terminal.say(f"Check the study, and then: geokit run {converted.files[0]}")
