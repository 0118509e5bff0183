"""Times `coordination` on whole lists: a real register, ten times as many, and many pairs."""

import argparse
import csv
import json
import random
import shutil
import sys
import tempfile
from pathlib import Path

from measuring import HERE, Process, measure, reference_data

_PLACED = """
method = "coordination"
terrain.source = "terrain.tif"
propagation.time_percent = 20
transmitters = "{transmitters}"
"""
MAPS = "threshold = { field_dbuv_per_m = 70, height_m = 10 }"
_SMALL_MAPS = """
threshold = { field_dbuv_per_m = 110, height_m = 10 }
grid = { radius_km = 3, cell_m = 200 }
"""
_PAIRS = """
receivers = "receivers.csv"
[criteria]
noise_temperature_k = 100
short_term_max_i_over_n_db = -1.3
short_term_percent = 0.005
"""


def scatter(path: Path, count: int, degrees: float, seed: int, sectors: int = 1) -> None:
    """Co-channel stations on `count` masts round Jodrell Bank, so that no pair can be skipped."""
    draw = random.Random(seed).uniform
    same = {"frequency_ghz": 3.6, "bandwidth_mhz": 40, "eirp_dbw": 30, "gain_dbi": 17}
    same_pattern = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=65)"}
    rows = [
        {
            "latitude": round(53.23 + draw(-degrees, degrees), 5),
            "longitude": round(-2.3 + draw(-degrees, degrees) / 0.6, 5),
            "height_m": round(draw(15, 45)),
            "azimuth_deg": round(draw(0, 359)),
        }
        | same
        | same_pattern
        for _ in range(count)
    ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        for turn_deg in range(0, 360, 360 // sectors):
            writer.writerows(
                row | {"azimuth_deg": (row["azimuth_deg"] + turn_deg) % 360} for row in rows
            )


def copy_real_inputs(folder: Path) -> None:
    """The terrain of Great Britain, and Ofcom's transmitters with their study."""
    data = reference_data()
    shutil.copy(data / "terrain" / "gb_os50_bng_200m.tif", folder / "terrain.tif")
    for file in (HERE / "dab.toml", *data.glob("stations/ofcom_*.csv")):
        shutil.copy(file, folder)


def write_study(folder: Path, name: str, question: str) -> Path:
    """A study of the transmitters in `name`.csv."""
    study = folder / f"{name}.toml"
    study.write_text(_PLACED.format(transmitters=f"{name}.csv") + question, "utf-8")
    return study


def run(study: Path, threads: int) -> tuple[Process, dict[str, int]]:
    out = study.with_suffix("")
    process = measure(
        sys.executable, "-m", "geokit", "run", study, "--threads", threads, "--out", out
    )
    results = json.loads((out / "summary.json").read_text(encoding="utf-8"))["results"]
    counts = {"maps": results.get("transmitters_mapped"), "pairs": results.get("pairs")}
    work = ", ".join(f"{number:,} {name}" for name, number in counts.items() if number)
    page_mb = (out / "map.html").stat().st_size / 1e6
    print(
        f"{study.stem:12}{work:>16}{process.seconds:8.1f} s{process.processor_seconds:8.1f} s of "
        f"processor{process.peak_mb:7.0f} MB; map.html {page_mb:.1f} MB",
        flush=True,
    )
    return process, results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases",
        nargs="*",
        help="any of dab, growth, pairs and register; by default all but the last, which is long",
    )
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a new folder to leave the results in")
    options = parser.parse_args()
    cases = options.cases or ["dab", "growth", "pairs"]
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        copy_real_inputs(folder)

        def placed(
            name: str, count: int, degrees: float, question: str, sectors: int = 1
        ) -> Process:
            scatter(folder / f"{name}.csv", count, degrees, seed=1, sectors=sectors)
            return run(write_study(folder, name, question), options.threads)[0]

        placed("warm-up", 1, 0.1, MAPS)
        if "dab" in cases:
            run(folder / "dab.toml", options.threads)
        if "growth" in cases:
            few, many = placed("few", 40, 0.5, MAPS), placed("many", 400, 0.5, MAPS)
            print(
                f"Ten times the stations: {many.seconds / few.seconds:.1f} times the time, "
                f"{many.peak_mb / few.peak_mb:.2f} times the memory"
            )
        if "pairs" in cases:
            scatter(folder / "receivers.csv", 10, 0.15, seed=2)
            placed("pairs", 10_000, 0.5, _PAIRS)
        if "register" in cases:
            for name, masts in ("part", 1000), ("register", 33_334):
                placed(name, masts, 1, _SMALL_MAPS, sectors=3)


if __name__ == "__main__":
    main()
