"""The report's figures: the maps, skies and curves, and the worst paths with their budgets."""

from dataclasses import replace

from geokit.export.drawing import Drawing
from geokit.export.figures.curves import draw_curve
from geokit.export.figures.path import draw_path
from geokit.export.figures.sheet import draw_sheet, sky_in_place_of_map
from geokit.export.figures.sky import draw_sky
from geokit.export.report.body import Body, Column
from geokit.export.report.columns import write_value
from geokit.export.wording import mark_labels, split_name
from geokit.result import PathResult, Quantity, Result
from geokit.result.notices import as_notice, limits_of, with_code

_MOST_FURTHER_MAPS, _MOST_SKIES, _MOST_CURVES = 3, 4, 8
# Of the text's width, so that two curves fit on a page.
_PLOT_SHARE = 0.8
# So that a path's budget fits on the same page.
_PATH_SHARE = 0.9


def write_figures(body: Body, result: Result) -> None:
    drawing = Drawing(result)
    if drawing.empty and not (result.skies or result.curves):
        return
    body.heading("Maps and figures" if not drawing.empty else "Figures")
    if with_code(map(as_notice, result.warnings), "result-incomplete"):
        lead = body.paragraph("Parts of this result are missing, so a map may not show all of it.")
        lead.paragraph_format.keep_with_next = True
    not_shown = [] if drawing.empty else _write_maps(body, drawing)
    on_sheet = sky_in_place_of_map(drawing)
    skies = {name: sky for name, sky in result.skies.items() if sky is not on_sheet}
    for sky in list(skies.values())[:_MOST_SKIES]:
        caption = _caption(sky)
        body.figure(draw_sky(sky), caption, f"Chart of the sky. {caption}", share=_PLOT_SHARE)
    for curve in list(result.curves.values())[:_MOST_CURVES]:
        lines = ", ".join(str(series.name) for series in curve.series)
        description = f"{curve.title}. {curve.y_label} against {curve.x_label}, for: {lines}."
        body.figure(draw_curve(curve), curve.title, description, share=_PLOT_SHARE)
    others = [*list(skies)[_MOST_SKIES:], *list(result.curves)[_MOST_CURVES:]]
    not_shown += [f"{name}.png" for name in others]
    if not_shown:
        body.paragraph(f"Not printed here: {', '.join(not_shown)}.", "table note")


def _write_maps(body: Body, drawing: Drawing) -> list[str]:
    """The main map, and then those with a criterion. Returns the files of the others."""
    result = drawing.result
    shown = sky_in_place_of_map(drawing) or next(iter(result.rasters.values()), None)
    titles = [layer.title for layer in reversed(drawing.layers.values()) if layer.visible]
    caption = _caption(shown) if shown else "; ".join(dict.fromkeys(titles)) or result.title
    body.figure(_draw_map(drawing), caption, f"{caption} {result.answer}")
    further = list(result.rasters)[1:]
    telling = [name for name in further if result.rasters[name].marks][:_MOST_FURTHER_MAPS]
    for name in telling:
        raster = result.rasters[name]
        alone = Drawing(replace(result, rasters={name: raster}))
        body.figure(_draw_map(alone), _caption(raster), f"Map. {_caption(raster)}")
    return [f"{name}.tif ({result.rasters[name].title})" for name in further if name not in telling]


def _draw_map(drawing: Drawing) -> bytes:
    return draw_sheet(drawing, bare=True)


def _caption(quantity: Quantity) -> str:
    sentences = [quantity.label, quantity.description, *mark_labels(quantity)]
    return " ".join(each if each.endswith(".") else f"{each}." for each in sentences if each)


def write_paths(body: Body, result: Result) -> None:
    if not result.paths:
        return
    body.heading("Paths")
    said = limits_of(result.warnings)
    for path in result.paths.values():
        body.heading(path.title, 2)
        body.paragraph(path.answer).paragraph_format.keep_with_next = True
        body.bullets(limit for limit in limits_of(path.warnings) if limit not in said)
        description = f"Profile of the ground from {path.ends[0]} to {path.ends[1]}. {path.answer}"
        picture = draw_path(path, bare=True)
        body.figure(picture, f"Path profile. {path.title}", description, share=_PATH_SHARE)
        _write_budget(body, path)


def _write_budget(body: Body, path: PathResult) -> None:
    """A path to a place has no budget, but only its losses."""
    terms = path.budget or path.by_mechanism
    labels, units = zip(*map(split_name, terms), strict=True)
    values = [write_value(name, float(value), 2) for name, value in terms.items()]
    columns = [
        Column("Term", labels, 6),
        Column("Value", values, 2, True),
        Column("Unit", units, 2),
    ]
    body.table(columns, f"{'Link budget' if path.budget else 'Loss by mechanism'}. {path.title}")
