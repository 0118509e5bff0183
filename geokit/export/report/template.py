"""Opens the office's template, or a plain A4 page, and finds where the report goes in it."""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import docx
from docx.document import Document
from docx.oxml.ns import qn
from docx.oxml.simpletypes import ST_SignedTwipsMeasure
from docx.section import Section
from docx.shared import Mm

from geokit.errors import InputError
from geokit.export.report.ooxml import Element, add_field, element, pieces_of, text_of, value_at
from geokit.export.report.placeholders import MARKER, PLACEHOLDER

_TYPES = "[Content_Types].xml"
_TEMPLATE_TYPE = b"wordprocessingml.template.main+xml"
_DOCUMENT_TYPE = b"wordprocessingml.document.main+xml"
# lxml's own error is a SyntaxError, and that of an encrypted archive is a RuntimeError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, SyntaxError, RuntimeError)
_PLAIN_STYLES = (
    '<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>'
    '<w:sz w:val="20"/><w:lang w:val="en-GB"/></w:rPr></w:rPrDefault></w:docDefaults>',
    '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/>'
    "<w:qFormat/></w:style>",
)
_NOT_IN_COMPATIBILITY_MODE = (
    '<w:compat><w:compatSetting w:name="compatibilityMode" '
    'w:uri="http://schemas.microsoft.com/office/word" w:val="15"/></w:compat>'
)


@dataclass(frozen=True)
class Place:
    """The empty paragraph before which the report goes, and the room on its pages."""

    anchor: Element
    section: Section
    width_pt: float
    height_pt: float


def open_template(path: Path | None) -> Document:
    if path is None:
        return _plain_document()
    if not path.is_file():
        raise InputError(f"The template {path} is not a file. Check its name.")
    try:
        document = docx.Document(_as_document(path))
        if document.element.find(qn("w:body")) is None:
            raise ValueError("no body")
    except _DAMAGE:
        raise InputError(
            f"The template {path} is not a .docx or .dotx, or is damaged. Open it in Word, and "
            "save it as one of those, with no macros and no password."
        ) from None
    return document


def _as_document(path: Path) -> io.BytesIO:
    """A .dotx differs from a .docx only in the type that it declares."""
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        types = source.read(_TYPES)
        target.writestr(_TYPES, types.replace(_TEMPLATE_TYPE, _DOCUMENT_TYPE))
        for name in set(source.namelist()) - {_TYPES}:
            target.writestr(name, source.read(name))
    return copy


def _plain_document() -> Document:
    """python-docx's blank document, on A4, and without the styles and the picture that it has."""
    document = docx.Document()
    document.styles.element[:] = map(element, _PLAIN_STYLES)
    document.settings.element[:] = [element(_NOT_IN_COMPATIBILITY_MODE)]
    document.part.numbering_part.element[:] = []
    for links in (document.part.rels, document.part.package.rels):
        for key, link in list(links.items()):
            if link.reltype.endswith(("/thumbnail", "/stylesWithEffects", "/customXml")):
                del links[key]
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)
    return document


def find_place(document: Document, template: Path | None) -> Place:
    """At the marker {{report}}, or else after the template's own text."""
    body: Element = document.element.body
    body.get_or_add_sectPr()
    paragraphs = body.xpath("./w:p | ./w:sdt/w:sdtContent/w:p")
    anchor = next(filter(_is_marker, paragraphs), None)
    if anchor is not None:
        for piece in pieces_of(anchor):
            piece.text = ""
    elif len(body) > 1 and body[-2].tag == qn("w:p") and is_bare(body[-2]):
        anchor = body[-2]
    else:
        anchor = body.add_p()
    page = anchor.xpath("./w:pPr/w:sectPr | following::w:sectPr[not(parent::w:sectPrChange)]")[0]
    try:
        width_pt, height_pt = _room_pt(page)
    except (ValueError, KeyError):
        width_pt = height_pt = 0
    if min(width_pt, height_pt) < Mm(60).pt:
        raise InputError(
            f"The template {template} leaves less than 60 mm for the report's figures and tables. "
            "Check its page size, margins and columns."
        )
    return Place(anchor, Section(page, document.part), width_pt, height_pt)


def is_bare(paragraph: Element) -> bool:
    """Whether nothing would go with it: no text, picture, page break or section break."""
    return not text_of(paragraph) and not paragraph.xpath(
        "./w:pPr/w:sectPr | .//w:r/*[not(self::w:rPr or self::w:t)] | .//w:bookmarkStart"
        "[@w:name != '_GoBack']"
    )


def _is_marker(paragraph: Element) -> bool:
    found = PLACEHOLDER.fullmatch(text_of(paragraph).strip())
    return found is not None and found[1].lower() == MARKER


def _room_pt(page: Element) -> tuple[float, float]:
    def length_pt(path: str, default: str) -> float:
        # This form also reads the fractions that some word processors write.
        return abs(ST_SignedTwipsMeasure.convert_from_xml(value_at(page, path) or default).pt)

    left, right, top, bottom = (
        length_pt(f"w:pgMar/@w:{side}", "25mm") for side in ("left", "right", "top", "bottom")
    )
    width = length_pt("w:pgSz/@w:w", "210mm") - left - right - length_pt("w:pgMar/@w:gutter", "0")
    columns = max(int(value_at(page, "w:cols/@w:num") or 1), 1)
    width -= (columns - 1) * length_pt("w:cols/@w:space", "720")
    return width / columns, length_pt("w:pgSz/@w:h", "297mm") - top - bottom


def add_page_numbers(document: Document, section: Section, style: str, reference: str) -> None:
    """Under the template's own footer, unless the report's pages are numbered already."""
    pages = [(section.header, section.footer)]
    if document.settings.odd_and_even_pages_header_footer:
        pages.append((section.even_page_header, section.even_page_footer))
    for header, footer in pages:
        if _has_page_number(header._element) or _has_page_number(footer._element):
            continue
        line = footer.paragraphs[-1] if footer.paragraphs else None
        if line is None or not is_bare(line._p):
            line = footer.add_paragraph()
        line._p.style = style
        line.add_run(f"{reference} · Page " if reference else "Page ")
        add_field(line, "PAGE", "1")
        line.add_run(" of ")
        add_field(line, "NUMPAGES", "1")


def _has_page_number(story: Element) -> bool:
    fields = story.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr")
    return bool(re.search(r"\bPAGE\b", " ".join(fields), re.I))
