"""The page's words: the answer, and the side panel."""

import base64
from collections.abc import Iterable
from html import escape
from itertools import takewhile
from typing import Any

from geokit.export import style
from geokit.export.drawing import Drawing
from geokit.export.wording import describe, split_name
from geokit.result import Result
from geokit.result.notices import limits_of

_MERCATOR_LIMIT_DEG = 85
_MOST_ROWS, _MOST_WORDS = 12, 250
_TOOLS = (
    '<section class="tools">'
    '<form id="find"><label for="position">Click the map, or type a position</label>'
    '<input id="position" placeholder="Latitude, longitude" autocomplete="off">'
    '<button>Go</button><p id="find-error" role="alert"></p></form>'
    '<form id="search" role="search" hidden><label for="name">Find a station by name</label>'
    '<input id="name" type="search" autocomplete="off">'
    '<button type="button" id="open-table" aria-expanded="false" aria-controls="table">'
    'Table</button><p id="found-count" role="status"></p><ul id="found"></ul></form>'
    "</section>"
)


def write_panel(drawing: Drawing, notes: list[str]) -> str:
    """`notes` say how the display was thinned."""
    result = drawing.result
    _, south, _, north = drawing.plane.bounds(drawing.reach_m)
    if max(-south, north) > _MERCATOR_LIMIT_DEG:
        notes = [
            *notes,
            "A web map cannot show the poles. Use map.png or QGIS, or type a position.",
        ]
    pictures = "".join(
        f'<figure data-name="{escape(name)}">'
        f'<img alt="{escape((result.skies.get(name) or result.curves[name]).title)}" '
        f'src="data:image/png;base64,{base64.b64encode(picture).decode()}"></figure>'
        for name, picture in drawing.pictures.items()
    )
    figures = _section("Figures", pictures, "figures")
    sections = [
        _TOOLS,
        _section("Limits of this result", _list(limits_of(result.warnings)), "caution"),
        _section("This page", _list(notes), "caution"),
        # A sky is the result itself, which the map beside it cannot show.
        figures if result.skies else "",
        '<section class="tools" id="saves"></section>',
        _section("Results", _results(result.results), "numbers"),
        _section("Key inputs", _pairs(result.settings.items()), "inputs"),
        "" if result.skies else figures,
        _section("Assumptions", _list(limits_of(result.assumptions))),
        _section("Data credits", _list(drawing.credits), "credits"),
        f"<footer>Method {escape(result.method)} · geokit {escape(result.version)}</footer>",
    ]
    return f'{_header(result)}\n<aside id="panel" lang="en">{"".join(sections)}</aside>'


def _header(result: Result) -> str:
    verdict, answer, grounds = "", result.answer, ""
    if conclusion := result.conclusion:
        colour = style.VERDICTS[conclusion.verdict]
        verdict = f'<p id="verdict" style="background:{colour}">{escape(conclusion.headline)}</p>'
        answer = answer.removeprefix(f"{conclusion.headline}. ")
        parts = {"Criterion": conclusion.criterion, "Next step": conclusion.next_step}
        grounds = _pairs((label, text) for label, text in parts.items() if text)
    return (
        f'<header id="answer" lang="en"><div class="lead">{verdict}<h1>{escape(result.title)}</h1>'
        "<noscript><p>The map needs JavaScript. Save this file, and open it in a browser.</p>"
        f'</noscript></div><div class="grounds"><p>{escape(answer)}</p>{grounds}</div></header>'
    )


def _results(results: dict[str, Any]) -> str:
    """The plain values, and then each group or list, folded under its name."""
    plain = (describe(*each) for each in results.items() if isinstance(each[1], int | float | str))
    folded = (
        _folded(split_name(name)[0], _results(value) if isinstance(value, dict) else _rows(value))
        for name, value in results.items()
        if isinstance(value, dict | list) and value
    )
    return _pairs(plain) + "".join(folded)


def _rows(rows: list[Any]) -> str:
    if not all(isinstance(row, dict) and row for row in rows):
        most, shown = _MOST_WORDS, f"<p>{escape(', '.join(map(str, rows[:_MOST_WORDS])))}</p>"
    else:
        most, shown = _MOST_ROWS, ""
        for row in rows[:most]:
            names = list(takewhile(lambda value: isinstance(value, str), row.values()))
            title = ": ".join(names[:2]) or " ".join(describe(*next(iter(row.items()))))
            shown += _folded(title, _results(row))
    if len(rows) > most:
        shown += f"<p>{len(rows) - most:,} more are in summary.json.</p>"
    return shown


def _folded(title: str, body: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{body}</details>"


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
