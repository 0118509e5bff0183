"""map.png: the result on one sheet, which can be sent as it is."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from geokit.export.drawing import Drawing
from geokit.export.figures import captions
from geokit.export.figures.canvas import axes_at, new_figure, to_png
from geokit.export.figures.frame import choose_frame
from geokit.export.figures.key import COLUMN_IN, draw_scale, draw_settings, draw_symbols
from geokit.export.figures.map import draw_map, draw_overview
from geokit.export.figures.sky import add_sky
from geokit.result import Quantity, Sky

_DPI = 180
# In inches.
_LEFT, _RIGHT, _GAP, _EDGE, _TICKS = 0.75, 0.3, 0.35, 0.25, 0.35
_LEAST_BAND, _OVERVIEW = 1.6, 1.5


@dataclass(frozen=True)
class _Key:
    """What explains the map: a column beside it, or a band under a map of the world."""

    drawing: Drawing
    shown: Quantity | None
    settings: dict[str, str]
    has_symbols: bool

    def column(self, figure: Figure, left: float, top: float, bottom: float) -> float:
        """Returns where it ends. The settings take only the room that is left."""
        if self.has_symbols:
            top = draw_symbols(figure, self.drawing, left, top)
        top = draw_scale(figure, self.shown, left, top, lines=self.has_symbols)
        return draw_settings(figure, self.settings, [left], top, bottom)

    def band(self, figure: Figure, top: float) -> float:
        pitch = COLUMN_IN + 0.15
        lefts = [_LEFT + pitch * each for each in range(int(figure.get_figwidth() / pitch))]
        ends = [draw_symbols(figure, self.drawing, lefts[0], top)]
        lefts = lefts[1:] if ends[0] < top else lefts
        if self.shown:
            ends.append(draw_scale(figure, self.shown, lefts.pop(0) - 0.1, top, lines=True))
        bottom = min(*ends, top - _LEAST_BAND)
        return min(*ends, draw_settings(figure, self.settings, lefts, top, bottom))

    def inches(self, width: float, *, as_band: bool) -> float:
        """Only drawing it tells how tall it is. A column is measured without its settings."""
        with new_figure(width, width, fitted=False) as trial:
            return width - (
                self.band(trial, width) if as_band else self.column(trial, 0, width, width)
            )


def sky_in_place_of_map(drawing: Drawing) -> Sky | None:
    if drawing.site is None or drawing.result.rasters:
        return None
    return next(iter(drawing.result.skies.values()), None)


def draw_sheet(drawing: Drawing, *, bare: bool = False) -> bytes:
    """A `bare` sheet is for a document that has the words. It is smaller, and only map and key."""
    result, sky = drawing.result, sky_in_place_of_map(drawing)
    world = drawing.whole_world and not sky
    shown = sky or next(iter(result.rasters.values()), None)
    key = _Key(drawing, shown, {} if bare else result.settings, has_symbols=not sky)
    width = 8.5 if bare else 10.6
    across = width - _LEFT - _RIGHT
    side = across - _GAP - COLUMN_IN
    frame = choose_frame(drawing, (across, across / 2) if world else (side, side), _DPI)
    overview_in = _OVERVIEW + 0.25 if frame.is_close_up and not sky else 0
    key_in = key.inches(width, as_band=world)
    middle_in = frame.inches[1] + _TICKS
    middle_in = middle_in + key_in if world else max(middle_in, key_in + overview_in)

    projection = "Plate carrée" if world else "Azimuthal equidistant"
    credits = result.credits if sky else [*drawing.credits, f"{projection}, WGS 84"]
    head = [] if bare else captions.heading(result, across)
    foot = [] if bare else captions.limits(result, across)
    foot.append(captions.credits([*credits, f"geokit {result.version}"], across))
    height = 2 * _EDGE + captions.inches(head) + middle_in + captions.inches(foot)
    with new_figure(width, height, fitted=False) as figure:
        top = captions.draw(figure, head, _LEFT, height - _EDGE)
        axes = axes_at(figure, _LEFT, top - frame.inches[1], *frame.inches)
        if sky:
            add_sky(axes, sky)
        else:
            draw_map(axes, frame)
        if world:
            key.band(figure, top - frame.inches[1] - _TICKS)
        else:
            left, bottom = _LEFT + side + _GAP, top - middle_in + _TICKS
            key.column(figure, left, top, bottom + overview_in)
            if overview_in:
                draw_overview(axes_at(figure, left, bottom, _OVERVIEW, _OVERVIEW), frame, _OVERVIEW)
        captions.draw(figure, foot, _LEFT, top - middle_in)
        return to_png(figure, _DPI)
