"""Adds headings, paragraphs, figures and tables to a document, each in its style."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.oxml.table import CT_Tbl
from docx.shared import Pt, RGBColor
from docx.table import Table
from docx.text.paragraph import Paragraph
from PIL import Image

from geokit.export.report.ooxml import Element, add_field, element
from geokit.export.report.styles import choose_styles, font_size_pt
from geokit.export.report.template import Place, is_bare
from geokit.export.wording import for_xml

PADDING_PT = 3
_MINUS = re.compile(r"(?<![^\s(\[])-(?=\d)")
_CELL_MARGINS = "<w:tblCellMar>{}</w:tblCellMar>".format(
    "".join(f'<w:{side} w:w="{20 * PADDING_PT}" w:type="dxa"/>' for side in ("left", "right"))
)
# A table of no more rows stays on one page.
_MOST_ROWS_UNBROKEN = 18
# Pictures in a template's headers have numbers too, and Word wants no two alike.
_FIRST_PICTURE_NUMBER = 70_000


@dataclass(frozen=True)
class Column:
    """One column of a table, as text. `shades` has the fill of some cells, by their row."""

    heading: str
    cells: Sequence[str]
    width: float
    is_numeric: bool = False
    shades: Mapping[int, str] = field(default_factory=dict)


class Body:
    """The report's part of a document. All text is passed through `clean`."""

    def __init__(self, document: Document, place: Place, clean: Callable[[str], str]) -> None:
        self.styles = choose_styles(document)
        self.width_pt = place.width_pt
        self.table_font_pt = max(
            font_size_pt(document, self.styles[role]) for role in ("table text", "table head")
        )
        self._place, self._clean = place, clean
        self._anchor = Paragraph(place.anchor, document._body)
        self._captions: Counter[str] = Counter()

    def paragraph(self, text: str, role: str = "text", *, label: str = "") -> Paragraph:
        follows_table = self._follows_table()
        paragraph = self._anchor.insert_paragraph_before()
        paragraph._p.style = self.styles[role]
        if follows_table and role in ("caption", "text"):  # A table has no space after it.
            paragraph.paragraph_format.space_before = Pt(10)
        if label:
            paragraph.add_run(f"{label}: ").bold = True
        if text:
            self._write(paragraph, text)
        return paragraph

    def heading(self, text: str, level: int = 1) -> None:
        self.paragraph(text, f"heading {level}")

    def annex_heading(self, text: str) -> None:
        """On a new page, and with no number."""
        heading = self.paragraph(text, "heading 1")
        heading.paragraph_format.page_break_before = True
        heading.paragraph_format.left_indent = heading.paragraph_format.first_line_indent = Pt(0)
        properties: Element = heading._p.pPr
        properties.get_or_add_numPr().get_or_add_numId().val = 0

    def verdict(self, text: str, colour: str | None) -> None:
        paragraph = self.paragraph(text, "verdict")
        if colour:
            for run in paragraph.runs:
                run.font.color.rgb = RGBColor.from_string(colour.lstrip("#"))

    def bullets(self, lines: Iterable[str]) -> list[Paragraph]:
        return [self.paragraph(line, "bullet") for line in lines]

    def figure(self, png: bytes, caption: str, description: str, *, share: float = 1) -> None:
        """`share` is of the text's width. `description` is for those who cannot see it."""
        across, up = Image.open(io.BytesIO(png)).size
        # A heading and the caption must fit on the same page.
        width_pt = min(share * self.width_pt, 0.78 * self._place.height_pt * across / up)
        run = self.paragraph("", "figure").add_run()
        properties = run.add_picture(io.BytesIO(png), width=Pt(width_pt))._inline.docPr
        self._caption("Figure", caption)
        properties.set("id", str(_FIRST_PICTURE_NUMBER + self._captions["Figure"]))
        properties.set("name", f"Figure {self._captions['Figure']}")
        properties.set("descr", self._text(description))

    def table(
        self, columns: Sequence[Column], caption: str = "", note: str = "", *, row_pt: float = 0
    ) -> None:
        """The columns share the text's width in proportion. Without headings, the first labels."""
        if caption:
            self._caption("Table", caption).paragraph_format.keep_with_next = True
        elif self._follows_table():
            self.paragraph("", "table note")  # Word would join the two.
        has_head, count = any(each.heading for each in columns), len(columns[0].cells)
        table = self._new_table(columns, count + has_head, has_head, caption)
        for index, row in enumerate(table.rows, -has_head):
            properties = row._tr.get_or_add_trPr()
            if all(len(each.cells[index]) < 500 for each in columns):
                properties.append(element("<w:cantSplit/>"))
            if index < 0:
                properties.append(element("<w:tblHeader/>"))
            elif row_pt:
                row.height = Pt(row_pt)
            is_last = index == count - 1
            keeps = bool(note) if is_last else index < 1 or count <= _MOST_ROWS_UNBROKEN
            for number, (column, cell) in enumerate(zip(columns, row._tr.tc_lst, strict=True)):
                is_label = index < 0 or not (has_head or number)
                self._fill(cell, column, index, "table head" if is_label else "table text", keeps)
        if note:
            self.paragraph(note, "table note")

    def pairs(self, pairs: Mapping[str, str], caption: str = "", share: float = 0.28) -> None:
        """A table of labels and their texts. `share` is the labels' part of the width."""
        if pairs:
            labels, texts = list(pairs), list(pairs.values())
            self.table([Column("", labels, share), Column("", texts, 1 - share)], caption)

    def finish(self) -> None:
        if is_bare(anchor := self._place.anchor):
            anchor.getparent().remove(anchor)

    def _follows_table(self) -> bool:
        before = self._place.anchor.getprevious()
        return before is not None and bool(before.tag == qn("w:tbl"))

    def _text(self, text: str) -> str:
        return for_xml(self._clean(str(text)))

    def _write(self, paragraph: Paragraph, text: str) -> None:
        """A hyphen that is a minus sign must not be left at the end of a line."""
        first, *negatives = _MINUS.split(self._text(text))
        paragraph.add_run(first)
        for rest in negatives:
            paragraph.add_run(rest)._r.insert(0, element("<w:noBreakHyphen/>"))

    def _caption(self, kind: str, text: str) -> Paragraph:
        self._captions[kind] += 1
        caption = self.paragraph(f"{kind} ", "caption")
        add_field(caption, f"SEQ {kind} \\* ARABIC", str(self._captions[kind]))
        self._write(caption, f". {text}")
        return caption

    def _new_table(self, columns: Sequence[Column], rows: int, has_head: bool, title: str) -> Table:
        grid: Element = CT_Tbl.new_tbl(rows, len(columns), Pt(self.width_pt))
        self._place.anchor.addprevious(grid)
        look = f'w:val="{"0620" if has_head else "0600"}" w:firstRow="{int(has_head)}"'
        grid.tblPr[:] = [
            element(f'<w:tblW w:w="{round(20 * self.width_pt)}" w:type="dxa"/>'),
            element('<w:tblLayout w:type="fixed"/>'),
            element(_CELL_MARGINS),
            element(f'<w:tblLook {look} w:noHBand="1" w:noVBand="1"/>'),
        ]
        grid.tblStyle_val = self.styles["table"]
        if title:
            grid.tblPr.append(element("<w:tblCaption/>"))
            grid.tblPr[-1].set(qn("w:val"), self._text(title)[:255])
        total = sum(each.width for each in columns)
        widths = [Pt(self.width_pt * each.width / total) for each in columns]
        for line, width in zip(grid.tblGrid.gridCol_lst, widths, strict=True):
            line.w = width
        for row in grid.tr_lst:
            for cell, width in zip(row.tc_lst, widths, strict=True):
                cell.width = width
        return Table(grid, self._anchor._parent)

    def _fill(self, cell: Element, column: Column, row: int, role: str, keeps: bool) -> None:
        paragraph = Paragraph(cell.p_lst[0], self._anchor._parent)
        paragraph._p.style = self.styles[role]
        paragraph.paragraph_format.keep_with_next = keeps
        self._write(paragraph, column.heading if row < 0 else column.cells[row])
        if column.is_numeric:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        if shade := column.shades.get(row):
            cell.tcPr.append(element(f'<w:shd w:val="clear" w:color="auto" w:fill="{shade}"/>'))
