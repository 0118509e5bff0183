"""Fonts that look the same in QGIS on Qt 5 and on Qt 6.

Qt 5 counts a font's weight from 0 to 99, with 75 for bold. Qt 6 counts from 1 to 1000, and takes 75
as the thinnest of all. So no weight is given as a number: a style's name suits both.
"""

from geokit.export.markup import Node, node

_FAMILY = "Sans Serif"


def label_font(*, bold: bool) -> dict[str, object]:
    """Attributes of a `text-style`."""
    return {"namedStyle": "Bold"} if bold else {}


def layout_font(tag: str, points: float, *, bold: bool) -> Node:
    """A description with only a family and a size has the normal weight in both."""
    return node(tag, description=f"{_FAMILY},{points:g}", style="Bold" if bold else "")
