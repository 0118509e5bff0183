"""Redraws the gallery from the shipped examples. Run: make gallery"""

import tempfile
from pathlib import Path

from PIL import Image

import geokit
from geokit.examples import find_example

GALLERY = Path(__file__).resolve().parent
WIDEST_PIXELS = 1400


def keep(picture: Path, name: str) -> None:
    """Smaller, and in 256 colours, so that the repository stays light."""
    with Image.open(picture) as image:
        image.thumbnail((WIDEST_PIXELS, WIDEST_PIXELS), Image.Resampling.LANCZOS)
        reduced = image.convert("RGB").quantize(256, kmeans=2)
        reduced.save(GALLERY / f"{name}.png", optimize=True)


with tempfile.TemporaryDirectory() as scratch:
    zone, loss = Path(scratch, "zone"), Path(scratch, "loss")
    geokit.write(geokit.run(find_example("jodrell-bank")), zone, formats="png")
    geokit.write(geokit.run(find_example("loss")), loss, formats="png")
    geokit.write_path(geokit.trace_path(find_example("loss"), latitude=39.0, longitude=8.7), loss)
    keep(zone / "map.png", "exclusion_zone")
    keep(zone / "interference_distribution.png", "interference_distribution")
    keep(loss / "map.png", "loss")
    keep(loss / "path.png", "path")
    for example, name in (
        ("coordination", "coordination"),
        ("SA.1154", "from_orbit"),
        ("M.1583", "sky"),
    ):
        geokit.write(geokit.run(find_example(example)), Path(scratch, name), formats="png")
        keep(Path(scratch, name, "map.png"), name)
