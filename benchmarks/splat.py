"""Times an ITM map beside that of SPLAT! on the same tiles, each on one thread.

Run: python benchmarks/splat.py. It needs Debian's package splat, which runs an older ITM, so the
losses are compared only for information. SPLAT!'s cells are those of the tiles, so the two maps
cover the same disc with different numbers of cells, and the times are also given for each cell.
"""

import argparse
import contextlib
import shutil
import statistics
import sys
import tempfile
import time
import tomllib
import zipfile
from pathlib import Path

import numpy as np
from measuring import HERE, measure, reference_data

from geokit.arrays import Floats
from geokit.geo import Grid
from geokit.propagation import ITM, loss_map, loss_to_places
from geokit.propagation.itm.climates import CLIMATES
from geokit.terrain import Terrain

STUDY = tomllib.loads((HERE / "jodrell_itm.toml").read_text(encoding="utf-8"))
TILES = reference_data() / "terrain" / "jodrell_hgt3"
PLACE = {key: STUDY["site"][key] for key in ("latitude", "longitude")}
SETTINGS = dict(STUDY["propagation"])
del SETTINGS["model"]
PATHS = {
    "site_height_m": STUDY["site"]["height_m"],
    "far_height_m": STUDY["loss"]["height_m"],
    "time_percent": SETTINGS.pop("time_percent"),
    "step_m": STUDY["terrain"]["step_m"],
    "site_transmits": True,
    "threads": 1,
}
MODEL, RADIUS_KM = ITM(**SETTINGS), STUDY["grid"]["radius_km"]
SPLAT = ["splat", "-t", "site", "-L", PATHS["far_height_m"], "-R", RADIUS_KM]
SPLAT += ["-metric", "-olditm", "-N", "-ngs", "-o", "map"]


def read_terrain() -> Terrain:
    return Terrain(TILES, radius_km=RADIUS_KM, threads=1, **PLACE)


def time_map() -> tuple[float, float, int]:
    """From the terrain files to the loss array: seconds, processor seconds and cells."""
    start, processor_start = time.perf_counter(), time.process_time()
    loss_db = loss_map(read_terrain(), Grid(**STUDY["grid"], **PLACE), MODEL, **PATHS)
    seconds = time.perf_counter() - start, time.process_time() - processor_start
    return *seconds, int(np.isfinite(loss_db).sum())


def write_splat_inputs() -> None:
    """In the working folder, in the layouts of SPLAT!'s manual. The conversion is not timed."""
    for archive in TILES.glob("*.zip"):
        with zipfile.ZipFile(archive) as tiles:
            tiles.extractall()
    for tile in Path().glob("*.hgt"):
        measure("srtm2sdf", "-d", "/dev/null", tile)
    site = ["Mast", PLACE["latitude"], -PLACE["longitude"], f"{PATHS['site_height_m']} m"]
    settings = [
        MODEL.ground_permittivity,
        MODEL.ground_conductivity_s_per_m,
        MODEL.n0,
        1000 * MODEL.frequency_ghz,
        list(CLIMATES).index(MODEL.climate) + 1,
        int(MODEL.polarization == "vertical"),
        MODEL.situation_percent / 100,
        PATHS["time_percent"] / 100,
    ]
    for name, lines in (("site.qth", site), ("site.lrp", settings)):
        Path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def splat_cells() -> Floats:
    """The latitude, longitude west and loss of each cell, from a run that is not timed."""
    measure(*SPLAT, "-ano", "cells.txt")
    lines = Path("cells.txt").read_text(encoding="utf-8").replace("*", "").splitlines()
    return np.loadtxt(lines[2:], delimiter=",", usecols=(0, 1, 4))


def compare_losses(cells: Floats) -> None:
    latitude, west, theirs_db = np.random.default_rng(1).choice(cells, 5000, replace=False).T
    terrain = read_terrain()
    distance_m = terrain.plane.sight(-west, latitude)[1]
    kept = (distance_m > 1000) & (distance_m < 1000 * RADIUS_KM)
    ours_db = loss_to_places(
        terrain, MODEL, latitude=latitude[kept], longitude=-west[kept], **PATHS
    )
    low, middle, high = np.percentile(ours_db - theirs_db[kept], [10, 50, 90])
    print(
        f"geokit's loss less SPLAT!'s at {kept.sum():,} places: median {middle:+.1f} dB, "
        f"deciles {low:+.1f} and {high:+.1f} dB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="the median counts")
    repeats = parser.parse_args().repeats
    if not shutil.which("splat"):
        sys.exit("SPLAT! is missing. On Debian: apt-get install splat")

    time_map()  # Compiles the kernels, or loads them.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        write_splat_inputs()
        cells = splat_cells()
        # In turns, so that a machine's slow spell falls on both alike.
        turns = [(time_map(), measure(*SPLAT)) for _ in range(repeats)]
    ours = [statistics.median(each) for each in zip(*(ours for ours, _ in turns), strict=True)]
    theirs = [
        statistics.median(run.seconds for _, run in turns),
        statistics.median(run.processor_seconds for _, run in turns),
        len(cells),
    ]
    print(f"{int(ours[2]):,} cells against {len(cells):,}, within {RADIUS_KM} km, on one thread")
    print(f"{'':32}{'geokit':>10}{'SPLAT!':>10}{'ratio':>8}")
    for column, clock in enumerate(("Wall time", "Processor time")):
        whole = ours[column], theirs[column]
        each = 1e6 * ours[column] / ours[2], 1e6 * theirs[column] / theirs[2]
        for unit, (own, peer) in (("s", whole), ("µs a cell", each)):
            print(f"{f'{clock}, {unit}':32}{own:10.2f}{peer:10.2f}{peer / own:8.1f}")
    compare_losses(cells)


if __name__ == "__main__":
    main()
