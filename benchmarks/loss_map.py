"""Times one loss map beside pycraf's of the same size, on the same tiles. Run: make benchmark

pycraf implements edition 16 of P.452, so only speed and memory are compared. Needs Linux or macOS.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
import tomllib
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measuring import HERE, Process, measure, reference_data

STUDY, WHOLE_STUDY = HERE / "jodrell_loss.toml", HERE / "jodrell_f1766.toml"
TILES = reference_data() / "terrain" / "jodrell_hgt3"


def make_map(threads: int, *, floor: bool = False) -> Any:
    """From the terrain files to the loss array. The `floor` only reads the heights on its rays."""
    import numpy as np

    from geokit.geo import Grid
    from geokit.propagation import P452
    from geokit.propagation.maps import Sweep
    from geokit.terrain import Terrain
    from geokit.workers import Workers

    study = tomllib.loads(STUDY.read_text(encoding="utf-8"))
    site, grid, propagation = study["site"], study["grid"], study["propagation"]
    place = {"latitude": site["latitude"], "longitude": site["longitude"]}
    zones = study["terrain"]["zones"]
    del propagation["model"]
    time_percent = propagation.pop("time_percent")
    sweep = Sweep(
        Terrain(TILES, zones=zones, radius_km=grid["radius_km"], threads=threads, **place),
        Grid(**grid, **place),
        P452(**propagation),
        site["height_m"],
        study["loss"]["height_m"],
        study["terrain"]["step_m"],
        Workers(threads),
    )
    if floor:
        return sweep.map_of(lambda paths: np.zeros(len(paths.end)))
    return sweep.loss_map_db(time_percent)


def median_seconds(works: dict[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """In turns, so that a machine's slow spell falls on all alike. The first turn is dropped."""
    seconds: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(repeats + 1):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(each[1:]) for name, each in seconds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="a Python that has pycraf 2.1.0")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=9, help="of geokit's; the median counts")
    options = parser.parse_args()
    threads = options.threads

    with tempfile.TemporaryDirectory() as scratch:
        for archive in TILES.glob("*.zip"):
            with zipfile.ZipFile(archive) as tiles:
                tiles.extractall(Path(scratch, "tiles"))

        def run(study: Path, *more: str) -> Process:
            command = [sys.executable, "-m", "geokit", "run", study, "--threads", threads, *more]
            return measure(*command, f"--set=terrain.source={TILES}", "--out", Path(scratch, "out"))

        # Children come first: on Linux, one's peak memory is never less than its parent's then.
        _, *runs = (run(STUDY, "--formats=geotiff") for _ in range(options.repeats + 1))
        _, *whole = (run(WHOLE_STUDY).seconds for _ in range(3))
        print("Running pycraf, which takes a minute or two...", flush=True)
        peer = measure(
            options.peer_python, HERE / "peer_loss_map.py", Path(scratch, "tiles"), threads
        )
    reported = json.loads(next(line for line in peer.output.splitlines() if line.startswith("{")))
    works = {
        "array": lambda: make_map(threads),
        "alone": lambda: make_map(1),
        "floor": lambda: make_map(threads, floor=True),
    }
    seconds = median_seconds(works, options.repeats)

    rows = {
        "Terrain files to loss array, s": (seconds["array"], reported["seconds"]),
        "Whole process, s": (statistics.median(each.seconds for each in runs), peer.seconds),
        "Peak memory, MB": (max(each.peak_mb for each in runs), peer.peak_mb),
        "F.1766 with every output, s": (statistics.mean(whole), reported["seconds"]),
    }
    cells = int((make_map(threads) > 0).sum())
    print(f"{cells:,} cells against {reported['cells']:,}, on {threads} threads")
    print(f"{'':32}{'geokit':>10}{'pycraf':>10}{'ratio':>8}")
    for name, (ours, theirs) in rows.items():
        print(f"{name:32}{ours:10.2f}{theirs:10.2f}{theirs / ours:8.1f}")
    print(f"One thread takes {seconds['alone'] / seconds['array']:.2f} times as long")
    print(
        f"Only reading the terrain along the same rays takes {seconds['floor']:.2f} s, and the map "
        f"{seconds['array'] / seconds['floor']:.1f} times that"
    )


if __name__ == "__main__":
    main()
