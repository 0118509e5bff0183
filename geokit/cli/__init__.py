"""The command line. It parses arguments and computes nothing."""

import click

from geokit.cli import compare, data, qgis_plugin, report, schema, splat, stations, studies
from geokit.version import __version__


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="geokit")
def main() -> None:
    """May these transmitters operate here without exceeding that receiver's protection criterion?

    Spectrum sharing studies by the ITU-R's methods, on real terrain.

    Start with: geokit demo jodrell-bank
    """


for command in (
    studies.run,
    studies.demo,
    studies.new,
    splat.from_splat,
    studies.check,
    studies.path,
    report.report,
    compare.compare,
    schema.schema,
    stations.stations,
    data.data,
    qgis_plugin.qgis_plugin,
):
    main.add_command(command)
