"""How a loss map's time and memory grow, on seeded synthetic hills; and what starting up costs."""

import argparse
import json
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from measuring import Process, measure

_STUDY = """
method = "loss"
site = { latitude = 48, longitude = 68, height_m = 30 }
terrain = { source = "hills.tif", zones = "inland", step_m = 100 }
grid = { radius_km = 50, cell_m = 100 }
propagation = { frequency_ghz = 3.6, delta_n = 45, n0 = 325 }
loss = { height_m = 10 }
"""


def write_hills(path: Path) -> None:
    """3″ pixels to beyond 500 km, with relief from 50 km wide down to 400 m."""
    import numpy as np
    import rasterio
    from affine import Affine
    from scipy.ndimage import zoom

    random, height_m = np.random.default_rng(1), np.zeros((22, 33), np.float32)
    for octave in range(9):
        if octave < 8:
            height_m += 150 * 0.6**octave * random.standard_normal(height_m.shape, np.float32)
        height_m = zoom(height_m, 2, order=1)
    pixel, (height, width) = 1 / 1200, height_m.shape
    place = Affine(pixel, 0, 68 - pixel * width / 2, 0, -pixel, 48 + pixel * height / 2)
    shape = {"width": width, "height": height, "count": 1, "dtype": "int16", "tiled": True}
    with rasterio.open(path, "w", crs="EPSG:4326", transform=place, **shape) as file:
        file.write((height_m + 1200).astype(np.int16), 1)


def geokit(*arguments: object) -> Process:
    return measure(sys.executable, "-m", "geokit", *arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help="any of start, growth and large; by default all")
    parser.add_argument("--hills", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.hills:
        return write_hills(options.hills)
    cases = options.cases or ["start", "growth", "large"]
    with tempfile.TemporaryDirectory() as scratch:
        folder, study = Path(scratch), Path(scratch, "study.toml")
        study.write_text(_STUDY, "utf-8")

        def run(label: str, **grid: float) -> Process:
            settings = [f"--set=grid.{key}={value}" for key, value in grid.items()]
            process = geokit("run", study, "--formats=geotiff", "--out", folder / "out", *settings)
            cells = json.loads((folder / "out/summary.json").read_bytes())["results"]["cells"]
            print(f"{label:28}{cells:12,} cells{process.seconds:7.1f} s{process.peak_mb:7.0f} MB")
            return process

        if "start" in cases:
            start_up(folder)
        if {"growth", "large"} & set(cases):
            # In a process of its own, whose memory the runs do not inherit.
            measure(sys.executable, __file__, "--hills", folder / "hills.tif")
            run("Nearly nothing", radius_km=1)
        if "growth" in cases:
            base = run("100 km, 100 m cells", radius_km=100)
            wider = run("316 km, 100 m cells", radius_km=316.2)
            finer = run("100 km, 31.6 m cells", radius_km=100, cell_m=31.62)
            ratios = (f"{each.seconds / base.seconds:.1f}" for each in (wider, finer))
            print("Ten times the cells take", " and ".join(ratios), "times as long")
        if "large" in cases:
            run("500 km, 100 m cells", radius_km=500)


def start_up(folder: Path) -> None:
    geokit("new", "F.1766", folder / "example")
    for command in (["--help"], ["check", folder / "example/study.toml"]):
        _, *runs = (geokit(*command).seconds for _ in range(6))
        print(f"geokit {command[0]:21}{statistics.median(runs):7.2f} s")
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    first, second = (geokit("demo", "--formats=csv", "--out", folder / "demo") for _ in range(2))
    print(f"{'Compiling, once':28}{first.seconds - second.seconds:7.1f} s", flush=True)
    shutil.rmtree(os.environ.pop("NUMBA_CACHE_DIR"))


if __name__ == "__main__":
    main()
