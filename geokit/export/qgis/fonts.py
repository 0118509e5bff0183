"""Fonts that look the same in QGIS on Qt 5 and on Qt 6.

Qt 5 counts a font's weight from 0 to 99, with 75 for bold. Qt 6 counts from 1 to 1000, and takes 75
as thinner than any font.
"""

from geokit.export.markup import Node, node

# Both take this as the normal weight. A map's label is made bold by a property instead.
NORMAL_WEIGHT = -1


def layout_font(tag: str, points: float, *, bold: bool) -> Node:
    """Qt 6 knows a description of ten fields for Qt 5's, and converts its weight."""
    return node(tag, description=f"Sans Serif,{points:g},-1,5,{75 if bold else 50},0,0,0,0,0")
