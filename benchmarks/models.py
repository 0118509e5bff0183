"""Times each propagation model beside P.452 on the same terrain, on one thread."""

import argparse
from functools import partial

import numpy as np
from loss_map import TILES, median_seconds

from geokit.geo import Grid
from geokit.propagation import ITM, P452, P525, P526, P1812, loss_map, loss_to_places
from geokit.terrain import Terrain

SITE = {"latitude": 53.233667, "longitude": -2.302472, "radius_km": 50}
PLACES = 20_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9, help="the median counts")
    repeats = parser.parse_args().repeats
    terrain, grid = Terrain(TILES, zones="inland", **SITE), Grid(cell_m=100, **SITE)
    turn, share = np.random.default_rng(1).random((2, PLACES))
    longitude, latitude = terrain.plane.travel(360 * turn, 1 + 49_999 * np.sqrt(share))
    places = {"latitude": latitude, "longitude": longitude}
    maps, lists = {}, {}
    for kind in (P452, P1812, ITM, P526, P525):
        model = kind(frequency_ghz=0.6)
        options = {"site_height_m": 60, "far_height_m": 10, "step_m": 100, "threads": 1}
        options["time_percent"] = None if kind.time_percents is None else 10
        maps[kind.__name__] = partial(loss_map, terrain, grid, model, **options)
        lists[kind.__name__] = partial(loss_to_places, terrain, model, **places, **options)
    cells = np.isfinite(maps["P525"]()).sum()
    map_s, list_s = median_seconds(maps, repeats), median_seconds(lists, repeats)
    print(f"{'':8}{'µs a cell':>10}{'ratio':>8}{'µs a place':>12}{'ratio':>8}")
    for name, seconds in map_s.items():
        print(
            f"{name:8}{1e6 * seconds / cells:10.2f}{seconds / map_s['P452']:8.2f}"
            f"{1e6 * list_s[name] / PLACES:12.1f}{list_s[name] / list_s['P452']:8.2f}"
        )


if __name__ == "__main__":
    main()
