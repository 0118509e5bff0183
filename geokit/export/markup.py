"""Builds XML in which any text stays text."""

from xml.etree import ElementTree

from geokit.export.wording import for_xml

Node = ElementTree.Element


def node(tag: str, /, *content: Node | str | float | None, **attributes: object) -> Node:
    """An element with its children or its text. None is passed over, and truth is 1 or 0."""
    element = Node(tag, {key.rstrip("_"): _text(value) for key, value in attributes.items()})
    for each in content:
        if isinstance(each, Node):
            element.append(each)
        elif each is not None:
            element.text = _text(each)
    return element


def document(root: Node) -> str:
    ElementTree.indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _text(value: object) -> str:
    return str(int(value)) if isinstance(value, bool) else for_xml(value)
