"""Times `links`: one proposed link against an invented register, alone and with a channel scan."""

import argparse
import csv
import json
import math
import random
import shutil
import sys
import tempfile
from pathlib import Path

from measuring import measure, reference_data

_STUDY = """
method = "links"
terrain.source = "terrain.tif"
propagation = { time_percent = 20, delta_n = 42, n0 = 324 }
existing = { source = "register.csv", defaults = { pattern = "F.699" } }
proposed = { source = "proposed.csv", defaults = { pattern = "F.699" } }

[emission]
mask_offset_percent = [0, 46, 52, 55, 61, 143, 250]
mask_db = [0, 0, 12, 34, 38, 47, 57]

[criteria]
filter_offset_percent = [50, 75, 150, 250]
filter_db = [0, 30, 50, 70]
co_site_isolation_db = 80
"""
_SCAN = "\n[channels]\nfirst_mhz = 22022\nspacing_mhz = 28\ncount = 10\nduplex_mhz = 1008\n"
# The lower half's first channel, and the duplex spacing, in MHz.
_BANDS = ((22022, 1008), (12765, 266), (17728, 1010), (24563, 1008), (37072, 1260))
_HEADERS = (
    "Link,Lat A,Lon A,Height A (m),Lat B,Lon B,Height B (m),Freq A-B (MHz),Freq B-A (MHz),"
    "Bandwidth (MHz),Polarization,Tx power (dBm),Gain (dBi),Noise figure (dB)"
)
_PROPOSED = "NEW,53.43,-2.40,35,53.47,-2.31,35,22078,23086,28,V,19,35.3,6"


def write_register(path: Path, count: int, bands: int) -> None:
    """Links of 2 to 12 km on 20 channels of each band, over 200 km by 400 km of Britain."""
    draw = random.Random(1)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(_HEADERS.split(","))
        for number in range(count):
            start = draw.uniform(51.2, 54.8), draw.uniform(-3.2, -0.2)
            course, length_deg = draw.uniform(0, math.tau), draw.uniform(2, 12) / 111
            north, east = length_deg * math.cos(course), length_deg * math.sin(course) / 0.6
            first_mhz, duplex_mhz = draw.choice(_BANDS[:bands])
            lower_mhz = first_mhz + 28 * draw.randrange(20)
            halves_mhz = draw.sample([lower_mhz, lower_mhz + duplex_mhz], 2)
            at_a = round(start[0], 5), round(start[1], 5), draw.randint(20, 45)
            at_b = round(start[0] + north, 5), round(start[1] + east, 5), draw.randint(20, 45)
            radio = 28, draw.choice("HV"), draw.randint(5, 20), draw.choice([35.3, 40.5, 44.8]), 6
            writer.writerow([f"L{number + 1}", *at_a, *at_b, *halves_mhz, *radio])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--links", type=int, default=50_000)
    parser.add_argument("--bands", type=int, default=1, choices=range(1, len(_BANDS) + 1))
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a new folder to leave the results in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(exist_ok=True)
        shutil.copy(reference_data() / "terrain" / "gb_os50_bng_200m.tif", folder / "terrain.tif")
        (folder / "proposed.csv").write_text(f"{_HEADERS}\n{_PROPOSED}\n", "utf-8")
        cases = ("warm-up", 20, ""), ("check", options.links, ""), ("scan", options.links, _SCAN)
        for name, count, scan in cases:
            write_register(folder / "register.csv", count, options.bands)
            study, out = folder / f"{name}.toml", folder / name
            study.write_text(_STUDY + scan, "utf-8")
            command = "-m", "geokit", "run", study, "--threads", options.threads, "--out", out
            process = measure(sys.executable, *command)
            results = json.loads((out / "summary.json").read_text(encoding="utf-8"))["results"]
            print(
                f"{name:8}{count:8,} links{results['pairs']:8,} pairs{process.seconds:8.1f} s"
                f"{process.processor_seconds:8.1f} s of processor{process.peak_mb:7.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
