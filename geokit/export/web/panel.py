"""The page's words: the answer, and the side panel."""

import base64
from collections.abc import Iterable
from html import escape

from geokit.export.drawing import Drawing
from geokit.export.wording import describe
from geokit.version import __version__

_MERCATOR_LIMIT_DEG = 85


def write_panel(drawing: Drawing, notes: list[str]) -> str:
    """`notes` say how the display was thinned."""
    result = drawing.result
    _, south, _, north = drawing.plane.bounds(drawing.reach_m)
    if max(-south, north) > _MERCATOR_LIMIT_DEG:
        notes = [
            *notes,
            "A web map cannot show the poles. Use map.png or QGIS, or type a position.",
        ]
    numbers = [
        describe(name, value)
        for name, value in result.results.items()
        if isinstance(value, bool | int | float | str)
    ]
    pictures = "".join(
        f'<img alt="{escape((result.skies.get(name) or result.curves[name]).title)}" tabindex="0" '
        f'src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
        for name, picture in drawing.pictures.items()
    )
    finder = (
        '<form id="find"><label for="position">Click the map, or type a position</label>'
        '<input id="position" placeholder="Latitude, longitude" autocomplete="off">'
        '<button>Go</button><p id="find-error" role="alert"></p></form><div id="saves"></div>'
    )
    sections = [
        f'<section class="tools">{finder}</section>',
        _section("Warnings", _list(result.warnings), "caution"),
        _section("This page", _list(notes), "caution"),
        _section("Results", _pairs(numbers), "numbers"),
        _section("Key inputs", _pairs(result.settings.items()), "inputs"),
        _section("Figures", pictures, "figures"),
        _section("Assumptions", _list(result.assumptions)),
        _section("Data credits", _list(drawing.credits), "credits"),
        f"<footer>Method {escape(result.method)} · geokit {__version__}</footer>",
    ]
    return (
        f'<header id="answer" lang="en"><h1>{escape(result.title)}</h1>'
        f"<p>{escape(result.answer)}</p>"
        "<noscript><p>The map needs JavaScript. Save this file, and open it in a browser.</p>"
        f'</noscript></header>\n<aside id="panel" lang="en">{"".join(sections)}</aside>'
    )


def _section(title: str, body: str, kind: str = "") -> str:
    return f'<section class="{kind}"><h2>{title}</h2>{body}</section>' if body else ""


def _list(items: Iterable[str]) -> str:
    lines = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<ul>{lines}</ul>" if lines else ""


def _pairs(pairs: Iterable[tuple[str, str]]) -> str:
    lines = "".join(
        f"<div><dt>{escape(label)}</dt><dd>{escape(text)}</dd></div>" for label, text in pairs
    )
    return f"<dl>{lines}</dl>" if lines else ""
