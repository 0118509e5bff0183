"""A form's field as a Processing parameter, and that parameter's value as a study's."""

from __future__ import annotations

import math
import re
from html import escape
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

Field = dict[str, Any]
_SOURCES = QgsProcessing.SourceType
_SHAPES = {
    "any": _SOURCES.TypeVector,
    "point": _SOURCES.TypeVectorPoint,
    "line": _SOURCES.TypeVectorLine,
    "polygon": _SOURCES.TypeVectorPolygon,
}


def make_parameter(field: Field) -> QgsProcessingParameterDefinition:
    named, kind, default = (field["name"], field["label"]), field["kind"], field["default"]
    optional = not field["required"] and default is None
    if kind == "place":
        parameter = QgsProcessingParameterPoint(*named)
    elif kind == "features":
        shapes = [_SHAPES[field["shapes"]]]
        parameter = QgsProcessingParameterFeatureSource(*named, shapes, optional=optional)
    elif kind == "field":
        parent = field["parent"]
        parameter = QgsProcessingParameterField(*named, None, parent, optional=True)
    elif kind == "terrain":
        parameter = QgsProcessingParameterRasterLayer(*named, optional=True)
    elif kind == "boolean":
        parameter = QgsProcessingParameterBoolean(*named, bool(default))
    elif kind in ("word", "words"):
        parameter = QgsProcessingParameterEnum(
            *named, field["words"], kind == "words", default, optional, True
        )
    else:
        # A spin box cannot start empty, and in a German QGIS it reads 0.005 as 5.
        shown = f"{default:.10g}" if isinstance(default, float) else default
        text = None if shown is None else str(shown)
        parameter = QgsProcessingParameterString(*named, text, optional=optional)
    parameter.setHelp(f"{escape(field['help'])} In a study: <code>{field['key']}</code>")
    return advanced(parameter) if field["advanced"] else parameter


def advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def is_blank(value: Any) -> bool:
    return value is None or value == NULL or value in ("", [])


def plain_value(field: Field, given: Any) -> Any:
    """A number, a word, text or a list of those. It raises ValueError for what is none."""
    kind = field["kind"]
    if kind in ("number", "integer"):
        return _number(given)
    if kind == "word":
        return _word(field, given)
    if kind == "text":
        return str(given)
    if not isinstance(given, (list, tuple)):
        # A comma between digits may be a decimal mark, and is left for `_number` to refuse.
        apart = r"\s*;\s*|,\s+|\s+" if kind == "numbers" else r"\s*[,;]\s*"
        given = re.split(apart, str(given).strip("[] "))
    if kind == "numbers":
        return [_number(each) for each in given]
    return [_word(field, each) if kind == "words" else str(each).strip('"') for each in given]


def _number(given: Any) -> float:
    try:
        number = float(str(given).replace("−", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(
            f'"{given}" is not a number. Write decimals with a point and no unit, and put a space '
            "between the numbers of a list."
        )
    return int(number) if number.is_integer() else number


def _word(field: Field, given: Any) -> str:
    """A model's own list gives a place in that list, whose order need not be this one's."""
    if given not in field["words"]:
        words = ", ".join(filter(None, field["words"]))
        raise ValueError(
            f'"{given}" is not one of these: {words}. In a model, give it from a String input.'
        )
    return str(given)
