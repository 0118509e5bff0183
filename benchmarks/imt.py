"""Times M.2101 on terrain, with a 0.005 % criterion, for lists of random macro sites.

python benchmarks/imt.py [SECTORS ...]

Each list is run twice: as it is, which fails and is mitigated, and then as its mitigated list.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import measure

from geokit import shipped
from geokit.geo.plane import Plane

SITE = {"latitude": 53.2367, "longitude": -2.3085}
STUDY = """
method = "M.2101"
site = {{ latitude = {latitude}, longitude = {longitude}, height_m = 8 }}
terrain = {{ source = {terrain} }}
grid = {{ radius_km = 100, cell_m = 500 }}
propagation = {{ delta_n = 42, n0 = 324 }}

[[victim]]
frequency_ghz = 3.65
bandwidth_mhz = 36
noise_temperature_k = 100
antenna = {{ pattern = "S.465", diameter_m = 9, azimuth_deg = 112.8, elevation_deg = 7.5 }}
long_term_max_i_over_n_db = -10.5
long_term_percent = 20
short_term_max_i_over_n_db = -1.3
short_term_percent = 0.005

[[network]]
preset = "3.5ghz_macro_urban"
parameters = {{ bandwidth_mhz = 100 }}
frequency_ghz = 3.65
user_equipment = false
stations = {stations}
"""


def write_sectors(path: Path, count: int) -> None:
    """Three to a mast, evenly over the ground from 5 to 95 km."""
    random, masts = np.random.default_rng(1), -(-count // 3)
    distance_m = 1000 * np.sqrt(random.uniform(5**2, 95**2, masts))
    longitude, latitude = Plane(**SITE).travel(random.uniform(0, 360, masts), distance_m)
    mast = np.arange(count) // 3
    columns = {
        "name": [f"Sector {each + 1}" for each in range(count)],
        "latitude": latitude[mast].round(6),
        "longitude": longitude[mast].round(6),
        "height_m": random.integers(15, 36, masts)[mast],
        "azimuth_deg": (random.integers(0, 120, masts)[mast] + 120 * np.arange(count)) % 360,
        "eirp_dbw": 42,
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def run(folder: Path, stations: Path, name: str) -> Path:
    terrain, study = shipped.EXAMPLES / "jodrell_terrain_200m.tif", folder / "study.toml"
    files = {"terrain": json.dumps(str(terrain)), "stations": json.dumps(str(stations))}
    study.write_text(STUDY.format(**SITE, **files))
    out = folder / name
    done = measure(sys.executable, "-m", "geokit", "run", study, "--out", out, "--formats", "csv")
    victim = pd.read_csv(out / "victims.csv").iloc[0]
    print(
        f"  {name}: {done.seconds:.0f} s, {done.processor_seconds:.0f} s of processor time, "
        f"{done.peak_mb:.0f} MB; {victim['verdict']}, with a margin of {victim['margin_db']} dB",
        flush=True,
    )
    return out


def main() -> None:
    for count in map(int, sys.argv[1:] or [1000, 10_000, 100_000]):
        print(f"{count:,} sectors", flush=True)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_sectors(folder / "sectors.csv", count)
            out = run(folder, folder / "sectors.csv", "planned")
            run(folder, out / "mitigated_transmitters.csv", "mitigated")


if __name__ == "__main__":
    main()
