"""Fills a template's placeholders, such as {{reference}}."""

import re
from collections.abc import Iterator
from pathlib import Path

from docx.document import Document
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml.ns import qn

from geokit.errors import InputError
from geokit.export.report.ooxml import Element, pieces_of, text_of

PLACEHOLDER = re.compile(r"\{\{\s*([^{}]*?)\s*\}\}")
MARKER = "report"


def fill_placeholders(
    document: Document, values: dict[str, str], template: Path | None
) -> set[str]:
    """Returns the names that the template's body shows, which the report need not repeat."""
    in_body = set()
    for story in [document.element, *headers_and_footers(document)]:
        for paragraph in story.iter(qn("w:p")):
            # From the end, so that the earlier places stay true, and no value is searched again.
            for found in reversed(list(PLACEHOLDER.finditer(text_of(paragraph)))):
                name = found[1].lower()
                if name not in values:
                    raise InputError(f"The template {template} {_fault(found, values)}")
                _replace(paragraph, *found.span(), values[name])
                if story is document.element:
                    in_body.add(name)
    return in_body


def headers_and_footers(document: Document) -> Iterator[Element]:
    for link in document.part.rels.values():
        if link.reltype in (RELATIONSHIP_TYPE.HEADER, RELATIONSHIP_TYPE.FOOTER):
            yield link.target_part.element


def _fault(found: re.Match[str], values: dict[str, str]) -> str:
    if found[1].lower() == MARKER:
        return (
            f"must have {found[0]} only once, in a paragraph of its own, and not in a table, "
            "text box, header or footer."
        )
    known = ", ".join("{{" + name + "}}" for name in (*values, MARKER))
    return f"has {found[0]}, which geokit cannot fill. Its placeholders are: {known}."


def _replace(paragraph: Element, start: int, end: int, value: str) -> None:
    """Word splits text wherever it was edited or spell-checked. The first piece gives the look."""
    offset = 0
    for piece in pieces_of(paragraph):
        text = piece.text or ""
        first, last = start - offset, end - offset
        offset += len(text)
        if first < len(text) and last > 0:
            piece.text = text[: max(first, 0)] + (value if first >= 0 else "") + text[last:]
            piece.set(qn("xml:space"), "preserve")
