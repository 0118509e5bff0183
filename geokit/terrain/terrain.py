"""Heights, radio-climatic zones and clutter around a site, ready to be read along any ray."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
from affine import Affine

from geokit import shipped
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError, require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane, name_latitude, name_longitude, name_position
from geokit.result import Raster
from geokit.terrain.coast import LAKE, SHORE_LAND, SHORE_M, Coast, is_sea
from geokit.terrain.mosaic import Mosaic, read_mosaics
from geokit.terrain.profile import Profile, RayProfiles, Rays, Zone
from geokit.terrain.sampling import Lines
from geokit.terrain.voids import patch_voids

Source: TypeAlias = str | os.PathLike[str]

FIXED_ZONES = {zone.name.lower(): zone for zone in Zone}
LONGEST_STEP_M = 1000.0
_RELIEF_PIXELS = 1100
_HIGHEST_LAND_M = 9000.0
_HIGHEST_CLUTTER_M = 1000.0
# Nodata values that files often use without declaring them.
_UNDECLARED_NODATA = -9999.0


class Terrain:
    """The ground within `radius_km` of a site. Only that window of each file is read.

    Args:
        source: A GeoTIFF, an `.hgt` or `.hgt.zip` tile, a folder of them, or `"flat"`. Of a list,
            the first source that has a height at a place is used.
        zones: `"auto"` to work the radio-climatic zones out; `"inland"`, `"coastal"` or `"sea"`
            everywhere; or a raster of 1 (sea), 3 (coastal) and 4 (inland).
        clutter: A raster of the heights of trees and buildings above the ground, in metres.
        whole: Whether to check at once that all the land has heights. If not, each path is
            checked as it is read.

    Attributes:
        resolution_m: The longer side of the finest pixel; None for flat terrain.
        files, credits, warnings: What was read, whom to credit, and what had to be mended.

    Raises:
        InputError: If any land within the radius has no height.
    """

    def __init__(
        self,
        source: Source | Sequence[Source],
        *,
        latitude: float,
        longitude: float,
        radius_km: float,
        zones: Source = "auto",
        clutter: Source | None = None,
        whole: bool = True,
    ) -> None:
        require_range("radius_km", radius_km, 0.01, LARGEST_RADIUS_KM)
        self.plane = Plane(latitude=latitude, longitude=longitude)
        self.radius_m = radius_km * 1000
        self.files: list[Path] = []
        self.credits = [shipped.LAND_CREDIT, shipped.NATURAL_EARTH_CREDIT]
        self.warnings: list[str] = []
        # A ray's last point can be half a step beyond the radius.
        self._reach_m = self.radius_m + LONGEST_STEP_M / 2
        self._flat = source == "flat"
        self._sources = [source] if isinstance(source, str | os.PathLike) else list(source)
        self._heights = [] if self._flat else self._read_heights()
        self.resolution_m = min((max(mosaic.pixel_m) for mosaic in self._heights), default=None)
        self._zone_source = zones
        self._zones = None if zones == "auto" or zones in FIXED_ZONES else self._read(zones)
        self._clutter_source = clutter
        self._clutter = None if clutter is None else self._read(clutter)
        self.coast = Coast(self.plane, self._reach_m, self._heights, zoned=zones == "auto")
        self._patch_voids()
        if whole:
            self._survey()
        if not (self._flat or self._heights):
            raise InputError(
                f"The terrain {', '.join(map(str, self._sources))} does not reach the map around "
                f"{name_position(latitude, longitude)}. Check the site's position and signs. For "
                'open sea, use "flat".'
            )

    def sample(self, rays: Rays) -> RayProfiles:
        """The terrain along rays from the site."""
        if (rays.step_m * rays.last).max() > self._reach_m * (1 + 1e-9):
            raise InputError(
                f"A path of {(rays.step_m * rays.last).max() / 1000:.1f} km leaves the terrain, "
                f"which was read for radius_km = {self.radius_m / 1000:g}."
            )
        lines = Lines.along_rays(self.plane, self._reach_m, rays)
        return self._complete(rays, lines, self._read_along(lines))

    def profile(self, *, latitude: float, longitude: float, step_m: float) -> Profile:
        """The exact path from the site to a place, in equal steps of about `step_m`.

        Where the site is the receiver, use the profile's `reversed()`.
        """
        require_range("step_m", step_m, 1, LONGEST_STEP_M)
        require_range("latitude", latitude, -90, 90)
        azimuth_deg, distance_m = self.plane.sight([longitude], [latitude])
        if not distance_m[0] >= 1:
            raise InputError("The place is at the site itself. A path must be 1 m long or more.")
        last = count_steps(distance_m, step_m)
        rays = Rays(self.plane.latitude, azimuth_deg, distance_m / last, last)
        return self.sample(rays).profile(0, int(last[0]))

    def relief(self) -> Raster:
        """The heights in the site's plane, for a backdrop. Water is minus infinity."""
        finest_m = (self.resolution_m or self.coast.pixel_m) / 2
        side = min(max(math.ceil(2 * self.radius_m / finest_m), 200), _RELIEF_PIXELS)
        pixel_m = 2 * self.radius_m / side
        height_m = self._read_along(Lines.across_square(self.plane, side, pixel_m))
        east_m = (np.arange(side) + 0.5 - side / 2) * pixel_m
        north_m = -east_m[:, None]
        cover = self.coast.cover_at(east_m, north_m)
        height_m[is_sea(cover, height_m) | (cover == LAKE)] = -np.inf
        height_m[east_m**2 + north_m**2 > self.radius_m**2] = np.nan
        transform = Affine(pixel_m, 0, -self.radius_m, 0, -pixel_m, self.radius_m)
        values = height_m.astype(np.float32)
        return Raster(
            values=values, transform=transform, crs=self.plane.crs, title="Relief", unit="m"
        )

    def _read(self, source: Source) -> list[Mosaic]:
        mosaics = read_mosaics(Path(source), self.plane, self._reach_m)
        for mosaic in mosaics:
            self.files += mosaic.files
            self.credits += mosaic.credits
        return mosaics

    def _read_heights(self) -> list[Mosaic]:
        mosaics = [mosaic for source in self._sources for mosaic in self._read(source)]
        for mosaic in mosaics:
            values = mosaic.values
            values[(values <= _UNDECLARED_NODATA) | (values > _HIGHEST_LAND_M)] = np.nan
        return mosaics

    def _patch_voids(self) -> None:
        for mosaic in list(self._heights):
            if patches := patch_voids(mosaic, self.coast, self._reach_m):
                # Last in the list, so that any real height comes first.
                self._heights.append(patches.mosaic)
                self.warnings.append(
                    f"The terrain has {patches.voids:,} small voids over land ({patches.pixels:,} "
                    "pixels). They were filled from the heights around them."
                )

    def _read_along(self, lines: Lines) -> Floats:
        if self._flat:
            return np.zeros((len(lines.last), int(lines.last.max()) + 1))
        return lines.read(self._heights, smooth=True)

    def _complete(self, rays: Rays, lines: Lines, height_m: Floats) -> RayProfiles:
        zone, missing = self.coast.settle(rays, height_m)
        if missing:
            raise self._missing_land(rays, np.isnan(height_m) & _on_ray(rays))
        if self._zones is not None:
            given = lines.read(self._zones, smooth=False)
            unknown = ~np.isin(given, list(Zone)) & _on_ray(rays)
            if unknown.any():
                value = given[unknown][0]
                raise InputError(
                    f"The zone raster {self._zone_source} has "
                    f"{'no value' if np.isnan(value) else f'the value {value:g}'} at "
                    f"{self._first_place(rays, unknown)}. It must cover the map with 1 (sea), "
                    "3 (coastal) or 4 (inland)."
                )
            zone = np.where(_on_ray(rays), given, 0).astype(np.uint8)
        elif self._zone_source != "auto":
            zone[:] = FIXED_ZONES[str(self._zone_source)]
        return RayProfiles(rays, height_m, zone, self._clutter_along(rays, lines))

    def _clutter_along(self, rays: Rays, lines: Lines) -> Floats | None:
        if self._clutter is None:
            return None
        clutter_m = np.nan_to_num(lines.read(self._clutter, smooth=False))
        wrong = (clutter_m < 0) | (clutter_m > _HIGHEST_CLUTTER_M)
        if wrong.any():
            raise InputError(
                f"The clutter raster {self._clutter_source} has the value {clutter_m[wrong][0]:g} "
                f"at {self._first_place(rays, wrong)}. It must hold heights above the ground, "
                f"from 0 to {_HIGHEST_CLUTTER_M:g} m."
            )
        return clutter_m

    def _survey(self) -> None:
        """Look over the disc coarsely, so that a gap is reported whole and before any work."""
        steps = min(max(math.ceil(self.radius_m / 1000), 50), 300)
        count = 6 * steps
        rays = Rays(
            self.plane.latitude,
            np.arange(count) * 360 / count,
            np.full(count, self.radius_m / steps),
            np.full(count, steps),
        )
        lines = Lines.along_rays(self.plane, self._reach_m, rays)
        height_m = self._read_along(lines)
        gaps = np.isnan(height_m)
        self._complete(rays, lines, height_m)
        azimuth_deg, distance_m = _polar(rays, gaps)
        azimuth = np.radians(azimuth_deg)
        cover = self.coast.cover_at(distance_m * np.sin(azimuth), distance_m * np.cos(azimuth))
        point_km2 = distance_m * rays.step_m[0] * 2 * math.pi / count / 1e6
        if (shore := cover == SHORE_LAND).any():
            self.warnings.append(
                f"About {math.ceil(point_km2[shore].sum()):,} km² that the land mask calls land, "
                f"all within {SHORE_M / 1000:g} km of its coast, has no terrain height and was "
                "taken as sea. Check that no island is missing from the terrain."
            )
        if self._clutter is not None and np.isnan(lines.read(self._clutter, smooth=False)).all():
            raise InputError(f"The clutter raster {self._clutter_source} has no value on the map.")

    def _first_place(self, rays: Rays, chosen: Booleans) -> str:
        azimuth_deg, distance_m = _polar(rays, chosen)
        longitude, latitude = self.plane.travel(azimuth_deg[0], distance_m[0])
        return name_position(float(latitude), float(longitude), 3)

    def _missing_land(self, rays: Rays, missing: Booleans) -> InputError:
        azimuth_deg, distance_m = _polar(rays, missing)
        longitude, latitude = self.plane.travel(azimuth_deg, distance_m)
        unwrapped = self.plane.unwrap(longitude)
        corners = np.unique(np.floor([latitude, longitude]).astype(int), axis=1).T
        tiles = [f"{'NS'[y < 0]}{abs(y):02}{'EW'[x < 0]}{abs(x):03}" for y, x in corners.tolist()]
        # The gap may begin just after the point before, and the shore's allowance may hide some.
        fits_km = math.floor((distance_m.min() - rays.step_m.max() - SHORE_M) / 1000)
        return InputError(
            f"The terrain {', '.join(map(str, self._sources))} has no heights for land between "
            f"{name_latitude(latitude.min(), 2)} and {name_latitude(latitude.max(), 2)}, "
            f"{name_longitude(unwrapped.min(), 2)} and {name_longitude(unwrapped.max(), 2)} "
            f"(in {', '.join(tiles[:12])}{' and more' if len(tiles) > 12 else ''}). "
            f"The gap begins {distance_m.min() / 1000:.0f} km from the site. Add terrain for that "
            f"area{f', or set radius_km to {fits_km} or less' if fits_km > 0 else ''}."
        )


def count_steps(distance_m: Floats, step_m: float) -> Integers:
    """How many equal steps a path of its own takes. Three leave two points between the ends."""
    return np.maximum(np.rint(distance_m / step_m), 3).astype(np.int64)


def _on_ray(rays: Rays) -> Booleans:
    return np.arange(rays.last.max() + 1) <= rays.last[:, None]


def _polar(rays: Rays, chosen: Booleans) -> tuple[Floats, Floats]:
    ray, point = np.nonzero(chosen)
    return rays.azimuth_deg[ray], rays.step_m[ray] * point
