"""The words over and under a sheet's map. The sheet is sent alone, so none is cut short."""

from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure

from geokit.export import style
from geokit.export.figures.canvas import GREY, wrap
from geokit.export.wording import findings_of
from geokit.result import Result
from geokit.result.notices import limits_of

_MOST_LIMITS, _MOST_LINES = 10, 25
_SPACING = 1.3
# The mean width of a letter, as a share of the font's size.
_LETTER, _BOLD_LETTER = 0.54, 0.63


@dataclass(frozen=True)
class Caption:
    """A wrapped paragraph. With a `label`, that stands in bold to its left."""

    text: str
    points: float
    after_in: float
    label: str = ""
    look: dict[str, Any] = field(default_factory=dict)

    @property
    def inches(self) -> float:
        return (self.text.count("\n") + 1) * self.points * _SPACING * 1.02 / 72 + self.after_in


def heading(result: Result, across_in: float) -> list[Caption]:
    captions = [_caption(result.title, across_in, 13.5, 0.12, weight="bold")]
    if (conclusion := result.conclusion) is None:
        return [*captions, _caption(result.answer, across_in, 9.5, 0.16)]
    banner = {"facecolor": style.VERDICTS[conclusion.verdict], "linewidth": 0, "pad": 4}
    look: dict[str, Any] = {"weight": "bold", "color": "white", "bbox": banner}
    return [
        *captions,
        _caption(conclusion.headline, across_in, 12, 0.13, **look),
        _caption(findings_of(result), across_in, 9.5, 0.07),
        _caption(conclusion.criterion, across_in, 9.5, 0.04, "Criterion"),
        _caption(conclusion.next_step, across_in, 9.5, 0.16, "Next step"),
    ]


def limits(result: Result, across_in: float) -> list[Caption]:
    sentences = limits_of(result.warnings, _MOST_LIMITS)
    return [
        _caption(each, across_in, 8, 0.04, " " if index else "Limitations", color=style.CAUTION)
        for index, each in enumerate(sentences)
    ]


def credits(notices: list[str], across_in: float) -> Caption:
    return _caption(" · ".join(notices), across_in, 7, 0, color=GREY)


def inches(captions: list[Caption]) -> float:
    return sum(each.inches for each in captions)


def draw(figure: Figure, captions: list[Caption], left: float, top: float) -> float:
    """Returns where they end."""
    for each in captions:
        look = {"transform": figure.dpi_scale_trans, "va": "top", "size": each.points} | each.look
        if each.label:
            figure.text(left, top, each.label, weight="bold", linespacing=_SPACING, **look)
        inset_in = 4 / 72 if "bbox" in look else _indent_in(each.label)
        figure.text(left + inset_in, top, each.text, linespacing=_SPACING, **look)
        top -= each.inches
    return top


def _caption(
    text: str, across_in: float, points: float, after_in: float, label: str = "", **look: Any
) -> Caption:
    letter_in = points / 72 * (_BOLD_LETTER if look.get("weight") else _LETTER)
    columns = int((across_in - _indent_in(label)) / letter_in)
    return Caption(wrap(text, columns, _MOST_LINES), points, after_in, label, look)


def _indent_in(label: str) -> float:
    return 0.85 if label else 0.0
