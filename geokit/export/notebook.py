"""A result as HTML for a notebook. It has no script, and its pictures are inside it."""

import base64
import io
from collections.abc import Iterable
from html import escape

from PIL import Image

from geokit.export.drawing import Drawing
from geokit.export.figures.curves import draw_curve
from geokit.export.figures.path import draw_path
from geokit.export.figures.sheet import draw_sheet, sky_in_place_of_map
from geokit.export.figures.sky import draw_sky
from geokit.export.wording import for_xml
from geokit.result import PathResult, Result
from geokit.result.phrases import count

_MOST_FIGURES = 8
_MAP_WIDTH, _FIGURE_WIDTH = 950, 470
# Pictures have this many pixels to each of the page's, to stay sharp on a fine screen.
_SHARPNESS = 1.6
_CAUTION = "border-left:4px solid #d98200;background:rgba(217,130,0,.1);padding:.4em .9em"


def result_html(result: Result) -> str:
    drawing = Drawing(result)
    parts = [_heading(result)]
    if conclusion := result.conclusion:
        parts.append(
            _list([f"Criterion: {conclusion.criterion}", f"Next step: {conclusion.next_step}"])
        )
    if not drawing.empty:
        parts.append(_picture(draw_sheet(drawing, bare=True), f"Map: {result.title}", _MAP_WIDTH))
    parts.append(_figures(drawing))
    settings = [f"{label}: {text}" for label, text in result.settings.items()]
    # Without a raster, as from `check`, the inputs are most of what there is to see.
    parts.append(_folded("Key inputs", settings, is_open=not result.rasters))
    parts.append(_folded("Assumptions", result.assumptions))
    if not drawing.empty:
        parts.append("<p>For an interactive map, use <code>geokit.web_map(result)</code>.</p>")
    return _frame(parts)


def path_html(path: PathResult) -> str:
    return _frame([_heading(path), _picture(draw_path(path), path.title, _MAP_WIDTH)])


def _frame(parts: list[str]) -> str:
    # The classes keep Jupyter from setting text between dollar signs as mathematics.
    look = f'class="tex2jax_ignore mathjax_ignore" style="max-width:{_MAP_WIDTH}px"'
    return f"<div {look}>{''.join(parts)}</div>"


def _heading(outcome: Result | PathResult) -> str:
    html = f"<h3>{_text(outcome.title)}</h3><p><strong>{_text(outcome.answer)}</strong></p>"
    if outcome.warnings:
        html += f'<div style="{_CAUTION}"><strong>Warnings</strong>{_list(outcome.warnings)}</div>'
    return html


def _figures(drawing: Drawing) -> str:
    result, on_sheet = drawing.result, sky_in_place_of_map(drawing)
    figures = [(draw_sky, sky) for sky in result.skies.values() if sky is not on_sheet]
    pictures = [(draw(each), each.title) for draw, each in figures[:_MOST_FIGURES]]
    curves = list(result.curves.values())
    pictures += [(draw_curve(each), each.title) for each in curves[: _MOST_FIGURES - len(pictures)]]
    html = "".join(_picture(png, title, _FIGURE_WIDTH) for png, title in pictures)
    if hidden := len(figures) + len(curves) - len(pictures):
        html += f"<p>Not shown: {count(hidden, 'more figure')}. Write the result to see all.</p>"
    return html


def _picture(png: bytes, title: str, width: int) -> str:
    """As a JPEG, which is several times smaller, and which every notebook viewer shows."""
    image, packed = Image.open(io.BytesIO(png)).convert("RGB"), io.BytesIO()
    image.thumbnail((round(width * _SHARPNESS), image.height), Image.Resampling.LANCZOS)
    image.save(packed, "jpeg", quality=80, subsampling=0, optimize=True)
    source = f"data:image/jpeg;base64,{base64.b64encode(packed.getvalue()).decode()}"
    look = f"width:{width}px;max-width:100%;vertical-align:top;margin:.5em 0 0"
    return f'<img alt="{_text(title)}" style="{look}" src="{source}">'


def _folded(title: str, lines: list[str], *, is_open: bool = False) -> str:
    if not lines:
        return ""
    tag = "<details open>" if is_open else "<details>"
    return f"{tag}<summary>{title}</summary>{_list(lines)}</details>"


def _list(lines: Iterable[str]) -> str:
    items = "".join(f"<li>{_text(line)}</li>" for line in lines)
    return f'<ul style="margin:.3em 0">{items}</ul>'


def _text(text: str) -> str:
    return escape(for_xml(text))
