"""The peer's side of the loss-map benchmark. It runs in pycraf's own environment.

Arguments: the folder of unzipped tiles, and the number of threads.
"""

import json
import sys
import time

from astropy import units
from pycraf import pathprof

tiles, threads = sys.argv[1], int(sys.argv[2])
pathprof.set_num_threads(threads)
with pathprof.SrtmConf.set(srtm_dir=tiles, download="never"):
    start = time.perf_counter()
    heights = pathprof.height_map_data(
        -2.302472 * units.deg,
        53.233667 * units.deg,
        1 * units.deg,
        1 * units.deg,
        map_resolution=3 * units.arcsec,
    )
    losses = pathprof.atten_map_fast(
        43 * units.GHz,
        288.15 * units.K,
        1013 * units.hPa,
        30 * units.m,
        5 * units.m,
        10 * units.percent,
        heights,
    )
    print(json.dumps({"seconds": time.perf_counter() - start, "cells": losses["L_b"].size}))
