"""A loopback server that keeps the Copernicus bucket's layout, and can be told to misbehave."""

import re
import threading
import time
from collections import defaultdict
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import rasterio
from affine import Affine

from geokit import shipped

ERROR_PAGE = b"<!DOCTYPE html><html><body>Please sign in to the guest network.</body></html>"
# Tiles have fewer columns towards the poles.
WIDENING = {85: 10, 80: 5, 70: 3, 60: 2, 50: 1.5, 0: 1}


def smooth_ground(longitude, latitude):
    x, y = np.radians(longitude), np.radians(latitude)
    return 400 + 300 * np.cos(y) * np.sin(x) + 50 * np.sin(y)


class Mirror(ThreadingHTTPServer):
    """It has a tile wherever there is land. `faults` lists, by tile or "list", each next reply."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/{{resolution}}"
        self.ground, self.rows, self.delay_s = smooth_ground, 120, 0
        self.faults, self.withheld, self.asked = defaultdict(list), set(), []
        self.busy = self.busiest = 0
        self.lock = threading.Lock()

    def tile(self, name):
        south, west = (
            int(part[1:]) * (-1 if part[0] in "SW" else 1) for part in (name[:3], name[3:])
        )
        columns = round(
            self.rows
            / next(WIDENING[at] for at in WIDENING if min(abs(south), abs(south + 1)) >= at)
        )
        # Pixels are centred on whole degrees at the north and west, and stop short at the others.
        x, y = np.meshgrid(
            west + np.arange(columns) / columns, south + 1 - np.arange(self.rows) / self.rows
        )
        transform = Affine(
            1 / columns, 0, west - 0.5 / columns, 0, -1 / self.rows, south + 1 + 0.5 / self.rows
        )
        profile = {"width": columns, "height": self.rows, "count": 1, "dtype": "float32"}
        with rasterio.MemoryFile() as memory:
            with memory.open(
                driver="GTiff", crs="EPSG:4326", transform=transform, **profile
            ) as file:
                file.write(np.broadcast_to(self.ground(x, y), x.shape).astype(np.float32), 1)
            return memory.read()

    def tiles(self, resolution):
        return land_tiles() - (self.withheld if resolution == "30" else set())


@cache
def land_tiles():
    with rasterio.open(shipped.BASE / "land_mask_30s.tif") as mask:
        strips = (
            mask.read(1, window=((120 * row, 120 * row + 120), (0, 43200))) for row in range(180)
        )
        land = np.array([strip.max(axis=0).reshape(360, 120).max(axis=1) for strip in strips])
    corners = ((89 - row, column - 180) for row, column in np.argwhere(land).tolist())
    return {f"{'NS'[y < 0]}{abs(y):02}{'EW'[x < 0]}{abs(x):03}" for y, x in corners}


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server = self.server
        _, resolution, rest = self.path.split("/", 2)
        spacing = {"90": 30, "30": 10}[resolution]
        tile = re.fullmatch(
            rf"(Copernicus_DSM_COG_{spacing}_(\w{{3}})_00_(\w{{4}})_00_DEM)/\1\.tif", rest
        )
        name = "list" if rest == "tileList.txt" else tile[2] + tile[3]
        with server.lock:
            server.asked.append(f"{resolution}/{name}")
            fault = server.faults[name].pop(0) if server.faults[name] else None
            server.busy += 1
            server.busiest = max(server.busiest, server.busy)
            tiles = server.tiles(resolution)
        time.sleep(server.delay_s)
        with server.lock:
            server.busy -= 1
        if name == "list":
            lines = (
                f"Copernicus_DSM_COG_{spacing}_{each[:3]}_00_{each[3:]}_00_DEM\r\n"
                for each in tiles
            )
            body = "".join(lines).encode()
        elif name in tiles:
            body = server.tile("N10E010" if fault == "elsewhere" else name)
        else:
            fault = 404
        if isinstance(fault, int):
            self.send_error(fault)
            return
        body = ERROR_PAGE if fault == "page" else body
        self.send_response(200)
        if fault != "cut unannounced":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault in ("cut", "cut unannounced") else body)
