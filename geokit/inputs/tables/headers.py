"""Joins the rows of a header whose merged cells span several columns."""

import re
from itertools import accumulate

from geokit.inputs.tables.link_headers import end_named
from geokit.inputs.tables.vocabulary import meaning_of, squash, without_role


def with_row_below(headers: list[str], below: list[str]) -> list[str] | None:
    """Such as "Latitude" over "deg", "min" and "sec". None if the row is no part of the header."""
    if _has_digits(below):
        return None
    headers, below = _padded(headers, len(below)), _padded(below, len(headers))
    rows = list(zip(headers, _spread(headers), below, strict=True))
    if not any(part and not own and meaning_of(f"{group} {part}") for own, group, part in rows):
        return None
    return [f"{group} {part}".strip() if part else own for own, group, part in rows]


def with_row_above(headers: list[str], above: list[str]) -> list[str]:
    """Such as "Tx" and "Rx", or "Site A" and "Site B", each over the columns of a link's end."""
    if not any(above[1:]):  # A title.
        return headers
    joined, has_ends = [], {"a", "b"} <= set(map(end_named, above))
    above = _padded(above, len(headers))
    if has_ends:  # A common column's header may be merged down both rows.
        rows = zip(_padded(headers, len(above)), above, strict=True)
        headers = [own or ("" if end_named(top) else top) for own, top in rows]
    for header, group in zip(headers, _spread(above), strict=False):
        # The last group spreads over any common columns after it, which are not repeated.
        if has_ends and headers.count(header) > 1 and (letter := end_named(group)):
            joined.append(f"{letter.upper()} {header}")
            continue
        end = re.sub(r"(?i)\W*(site|station|antenna)$", "", group)
        is_role = squash(end) and not without_role(end)
        joined.append(f"{end} {header}" if is_role and meaning_of(f"{end} {header}") else header)
    return joined


def may_be_header(row: list[str]) -> bool:
    """Words beyond the first two cells, which a title or a label and its value would fill."""
    return any(row[2:]) and sum(map(bool, row)) > 1 and not _has_digits(row)


def _has_digits(row: list[str]) -> bool:
    return any(map(str.isdigit, "".join(row)))


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _spread(row: list[str]) -> list[str]:
    """A merged cell is saved in its first column only."""
    spread: list[str] = list(accumulate(row, lambda last, cell: cell or last, initial=""))
    return spread[1:]
