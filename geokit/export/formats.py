"""The output formats, and the module whose `write(drawing, folder)` makes each."""

from collections.abc import Iterable

from geokit.errors import InputError, suggest

FORMATS = {
    "geotiff": "geokit.export.geotiff",
    "geojson": "geokit.export.geojson",
    "gpkg": "geokit.export.geopackage",
    "kml": "geokit.export.kml",
    "csv": "geokit.export.tables",
    "xlsx": "geokit.export.workbooks",
    "html": "geokit.export.web",
    "png": "geokit.export.figures",
    "qgis": "geokit.export.qgis.project",
}


def choose_formats(names: str | Iterable[str] | None) -> list[str]:
    """The formats asked for, as a list or with commas between; all if None."""
    if names is None:
        return list(FORMATS)
    chosen = {
        name.strip().lower() for name in (names.split(",") if isinstance(names, str) else names)
    }
    if unknown := sorted(chosen - {"", *FORMATS}):
        raise InputError(f'There is no format "{unknown[0]}". {suggest(unknown[0], FORMATS)}')
    if "qgis" in chosen:  # The project is only a view of these.
        chosen |= {"gpkg", "geotiff"}
    return [name for name in FORMATS if name in chosen]
