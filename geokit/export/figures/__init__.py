"""Pictures for a report: map.png, and one for each sky and curve."""

from pathlib import Path

from geokit.export.drawing import Drawing


def write(drawing: Drawing, folder: Path) -> None:
    from geokit.export.figures.sheet import draw_sheet

    if not drawing.empty:
        (folder / "map.png").write_bytes(draw_sheet(drawing))
    for name, picture in drawing.pictures.items():
        (folder / f"{name}.png").write_bytes(picture)
