"""The report's annex: what another engineer needs to check the calculation, or to repeat it."""

import json
from collections.abc import Iterator
from typing import Any

from geokit.export.drawing import Drawing
from geokit.export.report.body import Body, Column
from geokit.export.report.folders import file_name
from geokit.export.summary import SUMMARY
from geokit.result import Result
from geokit.result.notices import as_notice
from geokit.version import __version__

# A study may hold a whole station list, or the corners of a coast.
_MOST_ITEMS, _MOST_TABLES = 100, 50


def write_annex(body: Body, result: Result) -> None:
    body.annex_heading("Annex: record of the calculation")
    _write_notices(body, result)
    _write_files(body, result)
    if rows := list(_study_rows(result.study)):
        body.heading("Full study", 2)
        headings, keys = zip(*rows, strict=True)
        columns = [Column("Section", headings, 1), Column("Keys and values", keys, 3.5)]
        body.table(columns, "The study, with its defaults filled in")
    body.heading("Software and data credits", 2)
    version = f"Calculated with geokit {result.version}."
    if result.version != __version__:
        version += f" This report was written with geokit {__version__}."
    body.paragraph(version)
    drawing = Drawing(result)
    body.bullets(result.credits if drawing.empty else drawing.credits)


def _write_notices(body: Body, result: Result) -> None:
    notices = map(as_notice, [*result.warnings, *result.assumptions])
    if advice := [each for each in notices if each.for_operator or each.remedy]:
        body.heading("Notices for whoever runs the study", 2)
        columns = [
            Column("Notice", [each.sentence for each in advice], 3),
            Column("Remedy", [each.remedy for each in advice], 2),
        ]
        body.table(columns, "Notices and their remedies")


def _write_files(body: Body, result: Result) -> None:
    body.heading("Input files", 2)
    if not result.inputs:
        body.paragraph("The result records no input file.")
        return
    columns = [
        Column("File", list(map(file_name, result.inputs)), 1),
        Column("SHA-256", list(result.inputs.values()), 2.1),
    ]
    body.table(columns, "The files as they were when the study was run")


def _study_rows(table: dict[str, Any], heading: str = "") -> Iterator[tuple[str, str]]:
    """A row for each section, headed as in the study file."""
    keys = []
    inner: list[tuple[str, str]] = []
    for key, value in table.items():
        name = f"{heading}.{key}" if heading else str(key)
        if isinstance(value, dict) and value:
            inner += _study_rows(value, name)
        elif isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
            for number, row in enumerate(value[:_MOST_TABLES], 1):
                inner += _study_rows(row, f"{name} {number}" if len(value) > 1 else name)
            if len(value) > _MOST_TABLES:
                inner.append((name, f"{len(value) - _MOST_TABLES:,} more are in {SUMMARY}."))
        else:
            keys.append(f"{key}\u00a0=\u00a0{_literal(value)}")
    if keys:
        yield heading or "General", "; ".join(keys)
    yield from inner


def _literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'  # Not escaped, so that the folders in a Windows path are recognised.
    if not isinstance(value, list):
        return json.dumps(value, ensure_ascii=False, default=str)
    items = list(map(_literal, value[:_MOST_ITEMS]))
    if len(value) > _MOST_ITEMS:
        items.append(f"and {len(value) - _MOST_ITEMS:,} more in {SUMMARY}")
    return f"[{', '.join(items)}]"
