"""The styles that a report uses: the template's where it has them, and otherwise our own."""

import re
from dataclasses import dataclass

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml.ns import qn
from docx.parts.numbering import NumberingPart

from geokit.export.report.ooxml import Element, element, value_at


@dataclass(frozen=True)
class _Style:
    """One style: its name in Word, our own look for it, and the other names that it may have."""

    name: str
    paragraph: str
    letters: str = ""
    aliases: tuple[str, ...] = ()
    outline_level: int | None = None
    numbering: str = ""


def _spacing(before: int, after: int, line: int = 240) -> str:
    return f'<w:spacing w:before="{before}" w:after="{after}" w:line="{line}" w:lineRule="auto"/>'


def _font(size_pt: float, colour: str = "", *, bold: bool = False) -> str:
    weight = "<w:b/>" if bold else ""
    ink = f'<w:color w:val="{colour}"/>' if colour else ""
    return f'{weight}{ink}<w:sz w:val="{round(2 * size_pt)}"/>'


def _aligned(side: str) -> str:
    """The template's Normal may be indented or justified, which suits only its prose."""
    return f'<w:ind w:left="0" w:right="0" w:firstLine="0"/><w:jc w:val="{side}"/>'


_BLUE, _GREY, _KEEP, _LEFT = "16405C", "4A5561", "<w:keepNext/><w:keepLines/>", _aligned("left")
_LEVEL = (
    '<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{}"/><w:lvlText w:val="{}"/>'
    '<w:lvlJc w:val="left"/><w:pPr><w:ind w:left="{indent}" w:hanging="{indent}"/></w:pPr></w:lvl>'
)
# Word stores its own styles' names in English. Other programs may store them as they show them.
_STYLES = {
    "title": _Style(
        "Title",
        _KEEP + _spacing(0, 200) + _LEFT,
        _font(18, _BLUE, bold=True),
        ("Titel", "Titre", "Título", "Titolo", "Название", "标题"),
    ),
    "heading 1": _Style(
        "heading 1",
        _KEEP + _spacing(360, 120),
        _font(13, _BLUE, bold=True),
        outline_level=0,
        numbering=_LEVEL.format("decimal", "%1", indent=425),
    ),
    "heading 2": _Style(
        "heading 2", _KEEP + _spacing(240, 80) + _LEFT, _font(11, _BLUE, bold=True), outline_level=1
    ),
    "text": _Style("Body Text", _spacing(0, 120, 264)),
    "bullet": _Style(
        "List Bullet", _spacing(0, 70, 252), numbering=_LEVEL.format("bullet", "•", indent=284)
    ),
    "caption": _Style(
        "caption",
        "<w:keepLines/>" + _spacing(160, 80) + _LEFT,
        _font(9, _BLUE, bold=True),
        ("Beschriftung", "Légende", "Descripción", "Didascalia", "Название объекта", "题注"),
    ),
    "verdict": _Style("Verdict", _KEEP + _spacing(60, 120) + _LEFT, _font(15, bold=True)),
    "figure": _Style("Figure", _KEEP + _spacing(160, 0) + _aligned("center")),
    "table text": _Style("Table Text", _spacing(30, 30) + _LEFT, _font(8)),
    "table head": _Style("Table Head", _KEEP + _spacing(30, 30) + _LEFT, _font(8, bold=True)),
    "table note": _Style("Table Legend", _spacing(60, 140) + _LEFT, _font(8, _GREY)),
    "page number": _Style(
        "Report Page Number", _spacing(0, 0) + _aligned("right"), _font(8, _GREY)
    ),
}
_TABLE = "Report Table"
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="B8C1CA"/>'
    for side in ("top", "bottom", "insideH")
)
_TABLE_LOOK = (
    f'<w:tblPr><w:tblBorders>{_RULES}</w:tblBorders></w:tblPr><w:tblStylePr w:type="firstRow">'
    '<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E4EBF1"/></w:tcPr></w:tblStylePr>'
)


def choose_styles(document: Document) -> dict[str, str]:
    """The identifier of the style for each role. Those that the template lacks are added to it."""
    sheet: Element = document.styles.element
    paragraphs = sheet.xpath("w:style[@w:type='paragraph'][@w:styleId]")
    chosen = {}
    for role, style in _STYLES.items():
        found = _named(paragraphs, style.name, *style.aliases) or _at_level(paragraphs, style)
        chosen[role] = found or _add_paragraph_style(document, style)
    tables = sheet.xpath("w:style[@w:type='table'][@w:styleId]")
    default = value_at(document.settings.element, "w:defaultTableStyle/@w:val")
    found = _named(tables, _TABLE) or _named(tables, default)
    return chosen | {"table": found or _add_style(sheet, "table", _TABLE, _TABLE_LOOK)}


def font_size_pt(document: Document, identifier: str) -> float:
    sheet: Element = document.styles.element
    styles = {style.get(qn("w:styleId")): style for style in sheet.xpath("w:style")}
    size = ""
    while not size and identifier in styles:
        style = styles.pop(identifier)
        size, identifier = value_at(style, "w:rPr/w:sz/@w:val"), value_at(style, "w:basedOn/@w:val")
    size = size or value_at(sheet, "w:docDefaults//w:sz/@w:val") or "20"
    return float(size.removesuffix("pt")) if size.endswith("pt") else float(size) / 2


def _plain(name: str) -> str:
    """The ITU's templates have "Table_text" for "Table Text"."""
    return re.sub(r"[\s_]", "", name).casefold()


def _named(styles: list[Element], *names: str) -> str:
    for path in ("w:name/@w:val", "@w:styleId"):
        known = {_plain(value_at(each, path)): value_at(each, "@w:styleId") for each in styles}
        for name in filter(None, map(_plain, names)):
            if name in known:
                return known[name]
    return ""


def _at_level(styles: list[Element], wanted: _Style) -> str:
    """A heading is known by its outline level, in any language."""
    levels = (
        value_at(each, "@w:styleId")
        for each in styles
        if value_at(each, "w:pPr/w:outlineLvl/@w:val") == str(wanted.outline_level)
    )
    return next(levels, "")


def _add_paragraph_style(document: Document, style: _Style) -> str:
    sheet: Element = document.styles.element
    level = "" if style.outline_level is None else f'<w:outlineLvl w:val="{style.outline_level}"/>'
    look = f"<w:pPr>{style.paragraph}{level}</w:pPr><w:rPr>{style.letters}</w:rPr>"
    identifier = _add_style(sheet, "paragraph", style.name, look)
    added = sheet[-1]
    normal = "w:style[@w:type='paragraph'][@w:default='1' or @w:default='true']/@w:styleId"
    added.basedOn_val = value_at(sheet, normal) or None
    if style.numbering:
        numbering = added.pPr.get_or_add_numPr().get_or_add_numId()
        numbering.val = _add_numbering(document, style.numbering)
    return identifier


def _add_style(sheet: Element, kind: str, name: str, look: str) -> str:
    identifier, taken = name.title().replace(" ", ""), sheet.xpath("w:style/@w:styleId")
    while identifier in taken:
        identifier += "0"
    sheet.append(
        element(
            f'<w:style w:type="{kind}" w:styleId="{identifier}"><w:name w:val="{name}"/>'
            f"<w:qFormat/>{look}</w:style>"
        )
    )
    return identifier


def _add_numbering(document: Document, level: str) -> int:
    part, links = document.part, document.part.rels.values()
    if not any(link.reltype == RELATIONSHIP_TYPE.NUMBERING for link in links):
        address, empty = PackURI("/word/numbering.xml"), element("<w:numbering/>")
        new = NumberingPart(address, CONTENT_TYPE.WML_NUMBERING, empty, part.package)
        part.relate_to(new, RELATIONSHIP_TYPE.NUMBERING)
    lists: Element = part.numbering_part.element
    number = 1 + max(map(int, lists.xpath("w:abstractNum/@w:abstractNumId")), default=0)
    # Word requires every definition to come before the first list that uses one.
    lists.insert(
        len(lists.xpath("w:numPicBullet | w:abstractNum")),
        element(f'<w:abstractNum w:abstractNumId="{number}">{level}</w:abstractNum>'),
    )
    return int(lists.add_num(number).numId)
