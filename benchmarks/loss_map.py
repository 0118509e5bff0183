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
from pathlib import Path

from measuring import HERE, measure, reference_data

STUDY = HERE / "jodrell_loss.toml"
TILES = reference_data() / "terrain" / "jodrell_hgt3"


def time_array(threads: int) -> tuple[float, int]:
    """Seconds from the terrain files to the loss array, and the cells with a value."""
    import numpy as np

    from geokit.geo import Grid
    from geokit.propagation import P452, loss_map
    from geokit.terrain import Terrain

    study = tomllib.loads(STUDY.read_text(encoding="utf-8"))
    site, grid, propagation = study["site"], study["grid"], study["propagation"]
    place = {"latitude": site["latitude"], "longitude": site["longitude"]}
    del propagation["model"]
    time_percent = propagation.pop("time_percent")
    start = time.perf_counter()
    loss_db = loss_map(
        Terrain(TILES, zones=study["terrain"]["zones"], radius_km=grid["radius_km"], **place),
        Grid(**grid, **place),
        P452(**propagation),
        site_height_m=site["height_m"],
        far_height_m=study["loss"]["height_m"],
        time_percent=time_percent,
        step_m=study["terrain"]["step_m"],
        threads=threads,
    )
    return time.perf_counter() - start, int(np.isfinite(loss_db).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="a Python that has pycraf 2.1.0")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument(
        "--repeats", type=int, default=5, help="of geokit's runs; the median counts"
    )
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        for archive in TILES.glob("*.zip"):
            with zipfile.ZipFile(archive) as tiles:
                tiles.extractall(Path(scratch, "tiles"))
        # Children come first: on Linux, one's peak memory is never less than its parent's then.
        command = [sys.executable, "-m", "geokit", "run", STUDY, "--formats", "geotiff"]
        command += ["--set", f"terrain.source={TILES}", "--threads", options.threads]
        _, *runs = (
            measure(*command, "--out", Path(scratch, "out")) for _ in range(options.repeats + 1)
        )
        print("Running pycraf, which takes a minute or two...", flush=True)
        peer = measure(
            options.peer_python, HERE / "peer_loss_map.py", Path(scratch, "tiles"), options.threads
        )
    reported = json.loads(next(line for line in peer.output.splitlines() if line.startswith("{")))
    _, *arrays = (time_array(options.threads) for _ in range(options.repeats + 1))

    rows = {
        "Terrain files to loss array, s": (
            statistics.median(s for s, _ in arrays),
            reported["seconds"],
        ),
        "Whole process, s": (statistics.median(run.seconds for run in runs), peer.seconds),
        "Peak memory, MB": (max(run.peak_mb for run in runs), peer.peak_mb),
    }
    print(f"{arrays[0][1]:,} cells against {reported['cells']:,}, on {options.threads} threads")
    print(f"{'':32}{'geokit':>10}{'pycraf':>10}{'ratio':>8}")
    for name, (ours, theirs) in rows.items():
        print(f"{name:32}{ours:10.2f}{theirs:10.2f}{theirs / ours:8.1f}")


if __name__ == "__main__":
    main()
