"""Prints the processor time, in µs, of one exact P.452 path of 50 km with a 100 m step."""

import time

import numpy as np
from measuring import reference_data

from geokit.propagation import P452, loss_to_places
from geokit.terrain import Terrain

PLACES = 20_000


def main() -> None:
    tiles = reference_data() / "terrain" / "jodrell_hgt3"
    terrain = Terrain(tiles, zones="inland", latitude=53.233667, longitude=-2.302472, radius_km=51)
    longitude, latitude = terrain.plane.travel(
        360 * np.random.default_rng(1).random(PLACES), np.full(PLACES, 50_000.0)
    )
    path = {"site_height_m": 30, "far_height_m": 10, "time_percent": 10, "step_m": 100}
    model, seconds = P452(frequency_ghz=3.6), []
    for _ in range(6):
        start = time.process_time()
        loss_to_places(terrain, model, latitude=latitude, longitude=longitude, threads=1, **path)
        seconds.append(time.process_time() - start)
    print(1e6 * np.median(seconds[1:]) / PLACES)


if __name__ == "__main__":
    main()
