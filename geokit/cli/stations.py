"""The command that shows how a station list is understood."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from geokit.cli import terminal
from geokit.errors import InputError

if TYPE_CHECKING:
    from geokit.inputs import StationList

_SHOWN_STATIONS = 5
_SHOWN_COLUMNS = 20


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="FILE.geojson", help="Write the stations."
)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="A setting, as in a study's table of stations. May be repeated.",
)
def stations(file: Path, out: Path | None, settings: tuple[str, ...]) -> None:
    """Show how a station list is understood.

    \b
    Settings say what the file does not:
      columns.QUANTITY=HEADER   columns.height="Mast", columns.erp_kw="Power"
      columns.QUANTITY=NUMBER   columns.latitude=2, in a table with no header
      units.QUANTITY=UNIT       units.frequency=MHz
      defaults.COLUMN=VALUE     defaults.height_m=10, defaults.preset="M.489 ship"
      where.HEADER=VALUE        where.State=CA; repeat it for more values
      unread=HEADER             unread=Remarks; repeat it for more columns
      crs, layer, sheet, encoding, decimal_mark, axis_order, letter_o,
      bearings, role, join, join_on, join_sheet, skip_bad_rows
    """
    with terminal.plain_errors():
        if out and out.suffix.lower() not in (".geojson", ".json"):
            raise InputError(f"--out is {out}; it must end in .geojson.")
        from geokit.inputs import inspect_stations

        listed = inspect_stations(file, **_parse_settings(settings))
        if out:
            _write(listed, out)
    _show(listed)
    if out:
        terminal.say(f"Wrote {out}")


def _parse_settings(settings: tuple[str, ...]) -> dict[str, Any]:
    """Values stay text, since a header or a sheet may be named like a number."""
    parsed: dict[str, Any] = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        table, dot, name = key.partition(".")
        if not (key and equals) or bool(dot) != (
            table in ("columns", "units", "defaults", "where")
        ):
            raise InputError(f'--set "{setting}" must be like crs=EPSG:27700 or units.height=m.')
        text = text.strip("\"'")
        if table == "where":
            parsed.setdefault(table, {}).setdefault(name, []).append(text)
        elif dot:
            parsed.setdefault(table, {})[name] = text
        elif key in ("join_on", "unread"):  # Given twice, join_on names the key in each table.
            parsed.setdefault(key, []).append(text)
        elif key == "skip_bad_rows":
            parsed[key] = {"true": True, "false": False}.get(text.lower(), text)
        elif key == "source":
            raise InputError("source is not a setting here. Give the file as the argument.")
        else:
            parsed[key] = text
    return parsed


def _write(listed: "StationList", out: Path) -> None:
    from geokit.export.stations import write_stations

    if out.exists() and any(out.samefile(file) for file in listed.files):
        raise InputError(f"--out is {out}, which is the list itself. Choose another name.")
    write_stations(listed.stations, out)


def _show(listed: "StationList") -> None:
    from geokit.geo.stations import STANDARD_COLUMNS
    from geokit.result.phrases import count

    frame = listed.stations
    west, south, east, north = frame.total_bounds
    lines = []
    for name, source in listed.understood.items():
        found = ""
        if name == "position":
            found = f" (latitude {south:.4f} to {north:.4f}, longitude {west:.4f} to {east:.4f})"
        elif frame[name].isna().all():
            found = " (none)"
        elif frame[name].dtype == float:
            blank = frame[name].isna().sum()
            found = f" ({frame[name].min():g} to {frame[name].max():g}"
            found += f"; missing in {blank:,})" if blank else ")"
        lines.append(f"{name}: {source}{found}")
    terminal.say_list("Understood", lines)
    if absent := [name for name in STANDARD_COLUMNS if name not in listed.understood]:
        terminal.say(f"Not given: {', '.join(absent)}.")
    further = list(frame.columns[len(STANDARD_COLUMNS) : -1])
    added = [name for name in further if name in listed.understood]
    if others := [name for name in further if name not in added]:
        hidden = len(others) - _SHOWN_COLUMNS
        more = f", and {hidden} more" if hidden > 0 else ""
        terminal.say(f"Carried through: {', '.join(others[:_SHOWN_COLUMNS])}{more}.")
    lines = []
    for _, row in frame.head(_SHOWN_STATIONS).iterrows():
        shape = row.geometry
        place = f"{shape.y:.6f}, {shape.x:.6f}" if shape.geom_type == "Point" else shape.geom_type
        values = [
            f"{name} {value:{'.8g' if name == 'frequency_ghz' else 'g'}}"
            if isinstance(value, float)
            else f"{name} {value}"
            for name, value in row[[*STANDARD_COLUMNS[1:], *added]].dropna().items()
        ]
        lines.append("; ".join([f"{row['name']}: {place}", *values]))
    terminal.say_list("The first stations", lines)
    terminal.say_list("Assumptions", listed.assumptions)
    terminal.warn(listed.warnings)
    terminal.say(f"{count(len(frame), 'station')} read.", bold=True)
