"""Times `border` on 10 000 sectors within some 60 km of the German border near Aachen."""

import argparse
import csv
import json
import random
import sys
import tempfile
from pathlib import Path

import shapely
from measuring import measure, reference_data

from geokit.geo.countries import shipped_countries

_STUDY = """
method = "border"
terrain.source = {terrain}
propagation = {{ time_percent = 10, {model} }}
transmitters.source = "sectors.csv"
transmitters.defaults.pattern = "F.1336 sector (azimuth_beamwidth_deg=65)"
borders.home = "Germany"
trigger = [
    {{ inside_km = 0, field_dbuv_per_m = 59, bandwidth_mhz = 5, height_m = 3 }},
    {{ inside_km = 6, field_dbuv_per_m = 41, bandwidth_mhz = 5, height_m = 3 }},
]
"""


def scatter(path: Path, count: int) -> None:
    """An LTE 800 network, with three sectors on each mast."""
    draw, rows = random.Random(1), []
    home = shipped_countries().set_index("name").geometry["Germany"]
    shapely.prepare(home)
    while len(rows) < count:
        longitude, latitude = round(draw.uniform(5.9, 6.9), 5), round(draw.uniform(50, 51.3), 5)
        if not shapely.contains_xy(home, longitude, latitude):
            continue
        height_m, azimuth_deg = draw.randint(20, 45), draw.randrange(120)
        rows += [
            {
                "name": f"Mast {len(rows) // 3 + 1}, sector {sector + 1}",
                "latitude": latitude,
                "longitude": longitude,
                "height_m": height_m,
                "frequency_mhz": 796,
                "bandwidth_mhz": 10,
                "eirp_dbw": 31.5,
                "gain_dbi": 15.5,
                "azimuth_deg": azimuth_deg + 120 * sector,
                "electrical_downtilt_deg": draw.choice([2, 4, 6, 8]),
            }
            for sector in range(3)
        ]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows[:count])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sectors", type=int, default=10_000)
    parser.add_argument("--model", choices=["P.1546", "P.452"], default="P.1546")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a new folder to leave the results in")
    options, data = parser.parse_args(), reference_data()
    curves = json.dumps(str(data / "p1546"))
    keys = f"curves = {curves}" if options.model == "P.1546" else "delta_n = 40, n0 = 325"
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        terrain = json.dumps(str(data / "terrain" / "dted0_sites.zip"))
        study = _STUDY.format(terrain=terrain, model=f'model = "{options.model}", {keys}')
        (folder / "study.toml").write_text(study, "utf-8")
        for count in (3, options.sectors):  # The first run compiles the kernels.
            scatter(folder / "sectors.csv", count)
            process = measure(
                *(sys.executable, "-m", "geokit", "run", folder / "study.toml"),
                *("--threads", options.threads, "--out", folder / "out"),
            )
        results = json.loads((folder / "out" / "summary.json").read_text("utf-8"))["results"]
    print(
        f"{options.sectors:,} sectors by {options.model}: {process.seconds:.1f} s, "
        f"{process.processor_seconds:.1f} s of processor, {process.peak_mb:.0f} MB; "
        f"{results['transmitters_to_coordinate']:,} to coordinate, "
        f"{results['transmitters_not_assessed']:,} not assessed"
    )


if __name__ == "__main__":
    main()
