"""The look that all figures share. None of it touches matplotlib's global settings for long."""

import io
import re
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import matplotlib as mpl
import matplotlib.style
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from geokit.export import style
from geokit.version import __version__

GREY = "#5c6773"
# Okabe and Ito's colours, which stay apart in any colour vision.
LINES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
HALO = [patheffects.withStroke(linewidth=2.4, foreground="white", alpha=0.9)]
# matplotlib's own font has no Chinese, Japanese or Korean. These fill in, where installed.
_FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "PingFang SC",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
)


@contextmanager
def new_figure(width_in: float, height_in: float, *, fitted: bool = True) -> Iterator[Figure]:
    settings = {
        "font.family": _fonts(),
        "font.size": 9,
        "text.parse_math": False,  # A dollar sign in a name is only a dollar sign.
        "text.color": style.INK,
        "axes.labelcolor": style.INK,
        "axes.edgecolor": GREY,
        "axes.linewidth": 0.7,
        "axes.titlelocation": "left",
        "axes.titleweight": "bold",
        "axes.titlesize": 11,
        "axes.titlepad": 10,
        "axes.prop_cycle": mpl.cycler(color=LINES),
        "xtick.color": GREY,
        "ytick.color": GREY,
        "grid.color": "#e3e7eb",
        "hatch.linewidth": 0.55,
        "legend.frameon": False,
        "figure.constrained_layout.w_pad": 0.12,
        "figure.constrained_layout.h_pad": 0.1,
    }
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        yield Figure((width_in, height_in), layout="constrained" if fitted else None)


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """In inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def to_png(figure: Figure, dpi: int = 160) -> bytes:
    picture = io.BytesIO()
    about = {"metadata": {"Software": f"geokit {__version__}"}, "pil_kwargs": {"compress_level": 3}}
    figure.savefig(picture, format="png", dpi=dpi, **about)
    return picture.getvalue()


def plain_axes(axes: Axes, *, log_x: bool = False, log_y: bool = False) -> None:
    """A light grid, no box, and logarithmic scales labelled with ordinary numbers."""
    axes.spines[["top", "right"]].set_visible(False)
    axes.set(
        xscale="log" if log_x else "linear", yscale="log" if log_y else "linear", axisbelow=True
    )
    axes.grid(visible=True)
    for axis, logarithmic in ((axes.xaxis, log_x), (axes.yaxis, log_y)):
        if logarithmic:
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(FuncFormatter(lambda *_: ""))


def wrap(text: str, columns: int, most_lines: int = 3) -> str:
    """Lines of at most about this width, in which a Chinese character counts twice."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    letters = max(8, round(columns * len(text) / (len(text) + wide or 1)))
    text = re.sub(
        r"(?<=\d) (?=%|dB|km|[kMG]Hz|m\b)", "\u00a0", text
    )  # A unit stays with its number.
    text = re.sub(r"(?<![^\s(])-(?=\d+(\.\d+)?(\u00a0dB| to ))", "−", text)
    return textwrap.fill(
        text, letters, max_lines=most_lines, placeholder=" …", break_on_hyphens=False
    )


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)]
