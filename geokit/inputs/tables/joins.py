"""Joins the two tables of a register by a key."""

from collections import Counter, defaultdict

from geokit.errors import InputError
from geokit.inputs.files.archives import JSON_SUFFIXES, Content
from geokit.inputs.files.limits import require_extent
from geokit.inputs.tables.frames import FrameContent
from geokit.inputs.tables.headless import position_of
from geokit.inputs.tables.layout import Layout
from geokit.inputs.tables.reading import header_index, list_rows, require_header
from geokit.inputs.tables.records import read_records
from geokit.inputs.tables.table import Table, find_table
from geokit.result import Notice


def _key(layout: Layout, *, joined: bool) -> str:
    keys = [layout.join_on] if isinstance(layout.join_on, str) else list(layout.join_on or ())
    return str(keys[-1 if joined else 0])


def read_keyed(content: Content | FrameContent, layout: Layout, *, joined: bool) -> Table:
    """The source's table or the `joined` one, found by the header of its key."""
    key = _key(layout, joined=joined)
    if position_of(key) is not None:  # Any row that holds that number would pass for the header.
        raise InputError(
            f'join_on is "{key}". Tables are joined by a header: give each a header row.'
        )
    if (
        isinstance(content, Content)
        and content.suffix in JSON_SUFFIXES
        and (table := read_records(content, layout.encoding))
    ):
        return table
    return find_table(
        content,
        lambda row: bool(header_index(row, key)),
        f'"{key}", which join_on names',
        encoding=layout.encoding,
    )


def join_tables(source: Table, other: Table, layout: Layout) -> tuple[Table, list[int]]:
    """A row for each match, and the source's row for each. A row with no match has a fault."""
    left = require_header(source, _key(layout, joined=False), "join_on")
    right = require_header(other, _key(layout, joined=True), "join_on")
    matches = defaultdict(list)
    for index, row in enumerate(other.rows):
        matches[row[right]].append(index)
    uses = Counter(row[left] for row in source.rows if row[left])
    repeated = [key for key in uses if len(matches.get(key, ())) > 1]
    for key in repeated:
        if uses[key] > 1:
            raise InputError(
                f'"{key}" is in several rows of both {source.origin} and {other.origin}, so they '
                "cannot be paired. Set join_on to a column that is unique in one of them."
            )
    kept = [index for index in range(len(other.headers)) if index != right]
    headers = source.headers + [other.headers[index] for index in kept]
    pairs = [
        (index, match)
        for index, row in enumerate(source.rows)
        for match in (row[left] and matches.get(row[left])) or [-1]
    ]
    require_extent(f"{source.origin} with {other.origin}", len(pairs), len(headers))
    rows, faults = [], {}
    for place, (index, match) in enumerate(pairs):
        row = source.rows[index]
        rows.append(row + [other.rows[match][each] if match >= 0 else "" for each in kept])
        if index in source.faults:
            faults[place] = source.faults[index]
        elif match < 0:
            faults[place] = f'has the key "{row[left]}", which is not in {other.origin}'
        elif match in other.faults:
            faults[place] = (
                f"joins row {other.lines[match]} of {other.origin}, which {other.faults[match]}"
            )
    warnings = [*source.warnings, *other.warnings]
    if unused := [
        line for line, row in zip(other.lines, other.rows, strict=True) if row[right] not in uses
    ]:
        warnings.append(
            Notice(
                "join-rows-unmatched",
                f"{other.origin}: left out for having no match in {source.origin}: "
                f"{list_rows(unused)}.",
            )
        )
    if repeated:
        warnings.append(
            Notice(
                "join-keys-repeated",
                f'{other.origin} has several rows for keys such as "{repeated[0]}". Each is a '
                "station.",
                for_operator=True,
            )
        )
    picked = [index for index, _ in pairs]
    values = {column: own.take(picked) for column, own in source.values.items()}
    lines = [source.lines[index] for index in picked]
    return Table(source.origin, headers, rows, lines, faults, warnings, values), picked
