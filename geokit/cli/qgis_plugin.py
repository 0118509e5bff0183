"""The command that writes the QGIS plugin."""

from pathlib import Path

import click

from geokit.cli import terminal


@click.command("qgis-plugin")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="geokit.zip",
    show_default=True,
    metavar="FILE.zip",
    help="The zip to write. An earlier one is replaced.",
)
def qgis_plugin(out: Path) -> None:
    """Write a plugin that runs this geokit from QGIS."""
    with terminal.plain_errors():
        from geokit.plugin.package import write_plugin

        write_plugin(out)
    terminal.say(f"Wrote {out.absolute()}")
    terminal.say("In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
    terminal.say("The algorithms are then in the Processing Toolbox, under geokit.")
