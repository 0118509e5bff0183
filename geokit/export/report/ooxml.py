"""The few pieces of Word's XML for which python-docx has no call."""

from typing import Any, TypeAlias

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.text.paragraph import Paragraph

# python-docx makes most members of its elements as it is imported, so they have no static type.
Element: TypeAlias = Any


def element(markup: str) -> Element:
    """From our own markup, whose first tag may have attributes. Never give it users' text."""
    end = min(markup.index(sign) for sign in " />" if sign in markup)
    return parse_xml(f"{markup[:end]} {nsdecls('w')}{markup[end:]}")


def value_at(parent: Element, path: str) -> str:
    """The first attribute that an XPath finds, or an empty string."""
    return str(next(iter(parent.xpath(path)), ""))


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date. `shown` stands until it does."""
    for kind in ("begin", "instruction", "separate", "shown", "end"):
        run = paragraph.add_run(shown if kind == "shown" else None)._r
        if kind == "instruction":
            run.append(element(f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>'))
        elif kind != "shown":
            run.append(element(f'<w:fldChar w:fldCharType="{kind}"/>'))


def pieces_of(paragraph: Element) -> list[Element]:
    """A paragraph's pieces of text, without those of any text box that is anchored in it."""
    return [
        piece
        for piece in paragraph.iter(qn("w:t"))
        if next(piece.iterancestors(qn("w:p"))) is paragraph
    ]


def text_of(paragraph: Element) -> str:
    return "".join(piece.text or "" for piece in pieces_of(paragraph))
