"""SPLAT! sites as the table of a station list: one .qth file, or all those in a folder."""

from pathlib import Path

from geokit.errors import InputError
from geokit.inputs.splat.location import read_location
from geokit.inputs.splat.parameters import find_parameters, read_parameters, unused_patterns
from geokit.inputs.splat.values import find_beside
from geokit.inputs.tables.table import Table
from geokit.result import Notice


def site_files(source: Path) -> list[Path]:
    """Empty if the source is something else."""
    paths = sorted(source.iterdir()) if source.is_dir() else [source]
    # A Mac leaves a hidden twin of each file on other systems' disks.
    return [each for each in paths if each.suffix.lower() == ".qth" and each.name[:2] != "._"]


def splat_files(source: Path) -> list[Path]:
    """The sites' files, with their parameters and patterns."""
    files = []
    for site in site_files(source):
        files.append(site)
        if parameters := find_parameters(site):
            files += filter(
                None, (find_beside(parameters, each) for each in (".lrp", ".az", ".el"))
            )
    return list(dict.fromkeys(files))


def read_sites(source: Path, *, are_receivers: bool) -> Table:
    """A row for each site, in the order of the files' names. No column is wholly blank.

    In SPLAT! a receiver is only a place and a height, whatever other files lie beside it.
    """
    rows: list[dict[str, str]] = []
    warnings: list[Notice] = []
    for site in site_files(source):
        location = read_location(site)
        row = {key: str(getattr(location, key)) for key in ("name", "latitude", "longitude")}
        row["height_m"] = str(location.height_m)
        if not are_receivers:
            row |= _transmitter_cells(site, warnings)
        rows.append(row)
    headers = list(dict.fromkeys(key for row in rows for key in row))
    cells = [[row.get(key, "") for key in headers] for row in rows]
    lines = list(range(1, len(rows) + 1))
    return Table(str(source), headers, cells, lines, warnings=warnings, decimal_mark=".")


def _transmitter_cells(site: Path, warnings: list[Notice]) -> dict[str, str]:
    if (path := find_parameters(site)) is None:
        warnings += unused_patterns(site)
        return {}
    parameters = read_parameters(path, site)
    warnings += parameters.warnings
    cells = {
        "frequency_mhz": str(parameters.frequency_mhz),
        "polarization": parameters.polarization,
    }
    if parameters.erp_w:
        cells["erp_w"] = str(parameters.erp_w)
    if parameters.elevation_file and not parameters.azimuth_file:
        raise InputError(
            f"{parameters.elevation_file} needs its azimuth pattern, {path.stem}.az, beside it."
        )
    if parameters.azimuth_file:
        # The files aim the antenna themselves. Beside an e.r.p., any peak gain gives one result.
        pattern = str(parameters.azimuth_file.absolute())
        cells |= {"pattern": pattern, "gain_dbi": "0", "azimuth_deg": "0", "elevation_deg": "0"}
    return cells
