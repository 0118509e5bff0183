"""Redraws the gallery from the shipped examples. Run: make gallery"""

import tempfile
from pathlib import Path

from PIL import Image

import geokit
from geokit.examples import find_example, list_examples

GALLERY = Path(__file__).resolve().parent
WIDEST_PIXELS = 1100


def keep(picture: Path, name: str) -> None:
    """Smaller, and in 256 colours, so that the repository stays light."""
    with Image.open(picture) as image:
        image.thumbnail((WIDEST_PIXELS, WIDEST_PIXELS), Image.Resampling.LANCZOS)
        reduced = image.convert("RGB").quantize(256, kmeans=2)
        reduced.save(GALLERY / f"{name}.png", optimize=True)


with tempfile.TemporaryDirectory() as scratch:
    for example in list_examples():
        folder = Path(scratch, example)
        geokit.write(geokit.run(find_example(example)), folder, formats="png")
        keep(folder / "map.png", example)
    keep(Path(scratch, "jodrell-bank/interference_distribution.png"), "interference_distribution")
    path = geokit.trace_path(find_example("loss"), latitude=39.0, longitude=8.7)
    geokit.write_path(path, scratch)
    keep(Path(scratch, "path.png"), "path")
