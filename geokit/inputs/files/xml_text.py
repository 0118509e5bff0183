"""Parses a user's XML, which may declare no entities."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from geokit.errors import InputError


def parse_xml(text: str) -> Element:
    """The root, with no namespace in any tag. The caller limits the text's size."""
    # Entities can be declared only in a document type, and can expand without limit.
    if "<!DOCTYPE" in text:
        raise InputError("It declares a document type (DOCTYPE), which is not read for safety.")
    try:
        root = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*>", "", text.lstrip()))
    except ElementTree.ParseError as error:
        raise InputError(f"Its XML is damaged or cut short ({error}). Get it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def fields_of(element: Element) -> dict[str, str]:
    """The text of each child, by its tag."""
    return {child.tag: (child.text or "").strip() for child in element}
