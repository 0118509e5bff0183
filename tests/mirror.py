"""A loopback server that keeps the Copernicus bucket's layout, and can be told to misbehave."""

import gzip
import re
import threading
import time
from collections import defaultdict
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import rasterio
from affine import Affine

from geokit.terrain.copernicus import Copernicus
from geokit.terrain.tiles import Tile

ERROR_PAGE = b"<!DOCTYPE html><html><body>Please sign in to the guest network.</body></html>"
# Tiles have fewer columns towards the poles.
WIDENING = {85: 10, 80: 5, 70: 3, 60: 2, 50: 1.5, 0: 1}
EVERY_TILE = [Tile(south, west) for south in range(-90, 90) for west in range(-180, 180)]


def smooth_ground(longitude, latitude):
    x, y = np.radians(longitude), np.radians(latitude)
    return 400 + 300 * np.cos(y) * np.sin(x) + 50 * np.sin(y)


class Mirror(ThreadingHTTPServer):
    """It has the tiles that the real buckets have. `faults` lists, by tile, each next reply."""

    def __init__(self, lists=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/{{resolution}}"
        self.ground, self.rows, self.delay_s = smooth_ground, 120, 0
        self.lists, self.faults, self.asked = lists, defaultdict(list), []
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
        return real_tiles(self.lists, resolution)


@cache
def real_tiles(lists, resolution):
    """By the bucket's own list. Without the reference data, by the index that was made from it."""
    if lists and lists.is_dir():
        text = gzip.decompress((lists / f"tileList-{resolution}.txt.gz").read_bytes()).decode()
        return {"".join(each) for each in re.findall(r"_([NS]\d\d)_00_([EW]\d{3})_00_DEM", text)}
    return set(map(str, filter(Copernicus(f"copernicus-{resolution}").has, EVERY_TILE)))


@contextmanager
def serving(server):
    with server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class FileServer(ThreadingHTTPServer):
    """Answers every request with `body`, or first with each of `faults`: a status, or a body."""

    def __init__(self, body):
        super().__init__(("127.0.0.1", 0), FileHandler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.body, self.faults, self.asked = body, [], []


class QuietHandler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass


class FileHandler(QuietHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        reply = self.server.faults.pop(0) if self.server.faults else self.server.body
        if isinstance(reply, int):
            self.send_error(reply)
            return
        self.send_response(200)
        self.send_header("Content-Type", "image/png" if b"PNG" in reply[:4] else "application/zip")
        self.send_header("Content-Length", str(len(reply)))
        self.end_headers()
        self.wfile.write(reply)


class Handler(QuietHandler):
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
