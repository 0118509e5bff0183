"""Heights, radio-climatic zones and clutter around a site, ready to be read along any ray."""

import math
import os
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine

from geokit import shipped
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import InputError, require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane, name_latitude, name_longitude, name_position
from geokit.result import Notice, Raster
from geokit.terrain.clutter import Clutter
from geokit.terrain.coast import LAKE, SHORE_LAND, SHORE_M, Coast, is_sea
from geokit.terrain.copernicus import DEFAULT_SET, SETS, Copernicus
from geokit.terrain.heights import Fetch, Source, TerrainFile, read_heights
from geokit.terrain.mosaic import Mosaic, read_mosaics
from geokit.terrain.profile import Profile, RayProfiles, Rays, Zone
from geokit.terrain.published import Published, published
from geokit.terrain.sampling import Lines
from geokit.terrain.tiles import Tile, in_tiles, name_tiles, tiles_at, tiles_in_disc, tiles_on_path
from geokit.terrain.voids import patch_voids
from geokit.terrain.zeros import find_zero_gaps

FIXED_ZONES = {zone.name.lower(): zone for zone in Zone}
LONGEST_STEP_M = 1000.0
_RELIEF_PIXELS = 1100


class MissingTerrainError(InputError):
    """The error for heights that are missing. `gap` says where, with no file or remedy."""

    gap = ""

    @classmethod
    def of(cls, sources: Sequence[Source], gap: str, remedy: str) -> "MissingTerrainError":
        error = cls(f"The terrain {', '.join(map(str, sources))} {gap} {remedy}")
        error.gap = f"The terrain {gap}"
        return error


class Terrain:
    """The ground within `radius_km` of a site. Only that window of each file is read.

    Args:
        source: `"copernicus-90"` or `"copernicus-30"`, which are downloaded and cached; any raster
            that GDAL reads, a zip or a folder of them, or a `TerrainFile`; or `"flat"`. Of a list,
            the first source that has a height at a place is used.
        zones: `"auto"` to work the radio-climatic zones out; `"inland"`, `"coastal"` or `"sea"`
            everywhere; or a raster of 1 (sea), 3 (coastal) and 4 (inland).
        clutter: A `Clutter`, or a raster of the heights of trees and buildings above the ground.
        mirror: The address of a copy of the Copernicus bucket.
        threads: For reading tiles. By default, one for each core.

    Attributes:
        resolution_m, coarsest_m: The longer side of the finest pixel, and of the coarsest that is
            in use; None for flat terrain.
        site_ground_m, site_zone: The ground at the site itself.
        is_surface_model: Whether the names of its files say that they hold trees and buildings.
        settings: The arguments that would read the same terrain around another site.
        files, credits, warnings: What was read, whom to credit, and what had to be corrected.

    Raises:
        InputError: If any land within the radius has no height.
    """

    # What a subclass may change.
    _azimuth_deg: float | None = None
    _surveyed = True
    _allows_gaps = False
    _fetch: Fetch = staticmethod(Copernicus.fetch)

    def __init__(
        self,
        source: Source | Sequence[Source] = DEFAULT_SET,
        *,
        latitude: float,
        longitude: float,
        radius_km: float,
        zones: str | os.PathLike[str] = "auto",
        clutter: Clutter | str | os.PathLike[str] | None = None,
        mirror: str | None = None,
        threads: int | None = None,
    ) -> None:
        require_range("radius_km", radius_km, 0.01, LARGEST_RADIUS_KM)
        self.plane = Plane(latitude=latitude, longitude=longitude)
        self.radius_m = radius_km * 1000
        self.files: list[Path] = []
        self.credits = [shipped.LAND_CREDIT, shipped.NATURAL_EARTH_CREDIT]
        self.warnings: list[Notice] = []
        # A ray's last point can be half a step beyond the radius.
        self._reach_m = self.radius_m + LONGEST_STEP_M / 2
        self._sources = (
            [source] if isinstance(source, str | os.PathLike | TerrainFile) else list(source)
        )
        self._flat = self._sources == ["flat"]
        self._zone_source, self._zones = zones, None
        if zones != "auto" and zones not in FIXED_ZONES:
            self._zones = self._note(read_mosaics(Path(zones), self.plane, self._reach_m))
        if clutter is not None and not isinstance(clutter, Clutter):
            clutter = Clutter(heights=clutter)
        if clutter is not None:  # Before any download is spent.
            _refuse_twice_counted(clutter, [each for each in self._sources if each in SETS])
        self.settings: dict[str, Any] = {
            "source": self._sources,
            "zones": zones,
            "clutter": clutter,
            "mirror": mirror,
        }
        self._clutter = (
            []
            if clutter is None
            else list(map(self._note, clutter.read(self.plane, self._reach_m)))
        )

        self._heights = []
        downloads = any(each in SETS for each in self._sources)
        tiles = self._tiles() if downloads else []
        if not self._flat:
            disc = self.plane, self._reach_m
            self._heights = self._note(
                read_heights(
                    self._sources, *disc, tiles, mirror, self._fetch, self.warnings, threads
                )
            )
        surfaces = [each.surface_model for each in self._heights if each.surface_model]
        self.is_surface_model = bool(surfaces)
        if clutter is not None:
            _refuse_twice_counted(clutter, surfaces)
        self.resolution_m = min((max(mosaic.pixel_m) for mosaic in self._heights), default=None)
        self.coarsest_m = self.resolution_m
        self.coast = self._read_coast(tiles)
        self._patch_voids()
        if self._surveyed:
            self._survey()
        self._check_zeros()
        rays = Rays(latitude, np.array([self._azimuth_deg or 0.0]), np.ones(1), np.array([2]))
        foot = self.sample(rays)
        self.site_ground_m, self.site_zone = float(foot.height_m[0, 0]), Zone(int(foot.zone[0, 0]))
        # Copernicus has no tiles over the open sea, and needs none there.
        if not (self._flat or self._heights or downloads):
            raise MissingTerrainError.of(
                self._sources,
                f"does not reach the map around {name_position(latitude, longitude)}.",
                'Check its CRS, and the site\'s position and signs. For open sea, use "flat".',
            )
        self._stamps = self._stamp_files()

    @property
    def is_current(self) -> bool:
        """Whether its files are still as they were when it read them."""
        return self._stamps == self._stamp_files()

    def _stamp_files(self) -> list[tuple[int, int]]:
        found = [path.stat() for path in self.files if path.exists()]
        return [(each.st_mtime_ns, each.st_size) for each in found]

    @property
    def nbytes(self) -> int:
        """About how much memory it holds."""
        mosaics = chain(self._heights, self._zones or (), *self._clutter)
        # The coast has a class and a height for each of its pixels.
        return sum(each.values.nbytes for each in mosaics) + 5 * self.coast.cover.size

    def sample(self, rays: Rays) -> RayProfiles:
        """The terrain along rays from the site."""
        if (rays.step_m * rays.last).max() > self._reach_m * (1 + 1e-9):
            raise InputError(
                f"A path of {(rays.step_m * rays.last).max() / 1000:.1f} km leaves the terrain, "
                f"which was read for radius_km = {self.radius_m / 1000:g}."
            )
        lines = Lines.along_rays(self.plane, self._reach_m, rays)
        return self._complete(rays, lines, self._read_along(lines))

    def ground_m(self, rays: Rays) -> Floats:
        """The heights alone along rays from the site, with NaN for land that has none."""
        height_m = self._read_along(Lines.along_rays(self.plane, self._reach_m, rays))
        self._settle(rays, height_m)
        return np.where(_on_ray(rays), height_m, 0)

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

    def _tiles(self) -> list[Tile]:
        if self._azimuth_deg is None:
            return tiles_in_disc(self.plane, self._reach_m)
        return tiles_on_path(self.plane, self._azimuth_deg, self.radius_m)

    def _read_coast(self, tiles: list[Tile]) -> Coast:
        unpublished = [tile for tile in tiles if published(tile) == Published.NO_TILE_FOR_LAND]
        zoned = self._zone_source == "auto"
        coast = Coast(
            self.plane, self._reach_m, self._heights, zoned=zoned, unpublished=unpublished
        )
        if coast.tiles_taken_as_sea:
            self.warnings.append(
                Notice(
                    "terrain-land-without-tile",
                    f"The land mask has land in {name_tiles(coast.tiles_taken_as_sea)}, where the "
                    "Copernicus DEM has no tile. It was taken as sea at 0 m.",
                    "If there is land there, add terrain for it to the list of sources.",
                )
            )
        return coast

    def _note(self, mosaics: list[Mosaic]) -> list[Mosaic]:
        for mosaic in mosaics:
            self.files += [file.path for file in mosaic.files]
            self.credits += mosaic.credits
            if mosaic.thinning > 1:
                self.warnings.append(
                    Notice(
                        "raster-thinned",
                        f"{mosaic.files[0].name} is read at a reduced resolution of "
                        f"{max(mosaic.pixel_m):.3g} m (one pixel in {mosaic.thinning} each way), "
                        "since it is too large to hold for the whole map.",
                    )
                )
        return mosaics

    def _patch_voids(self) -> None:
        for mosaic in list(self._heights):
            if patches := patch_voids(mosaic, self.coast, self._reach_m):
                # Last in the list, so that any real height comes first.
                self._heights.append(patches.mosaic)
                self.warnings.append(
                    Notice(
                        "terrain-voids-filled",
                        f"The terrain has {patches.voids:,} small voids over land "
                        f"({patches.pixels:,} pixels). They were filled from the heights around "
                        "them.",
                    )
                )

    def _read_along(self, lines: Lines) -> Floats:
        if self._flat:
            return np.zeros((len(lines.last), int(lines.last.max()) + 1))
        return lines.read(self._heights, smooth=True)

    def _settle(self, rays: Rays, height_m: Floats) -> tuple[Integers, int]:
        return self.coast.settle(rays, height_m)

    def _complete(self, rays: Rays, lines: Lines, height_m: Floats) -> RayProfiles:
        zone, missing = self._settle(rays, height_m)
        if missing and not self._allows_gaps:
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
        return RayProfiles(rays, height_m, zone, self._clutter_along(lines))

    def _clutter_along(self, lines: Lines) -> Floats | None:
        if not self._clutter:
            return None
        heights_m = [lines.read(mosaics, smooth=False) for mosaics in self._clutter]
        return np.fmax(np.fmax.reduce(heights_m), 0)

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
        shore = cover == SHORE_LAND
        if as_sea := self.coast.tiles_taken_as_sea:  # They have a warning of their own.
            shore &= ~in_tiles(as_sea, *self.plane.travel(azimuth_deg, distance_m))
        if shore.any():
            self.warnings.append(
                Notice(
                    "terrain-shore-as-sea",
                    f"About {math.ceil(point_km2[shore].sum()):,} km² that may be land, all "
                    f"within {SHORE_M / 1000:g} km of the coast, has no terrain height and was "
                    "taken as sea.",
                    "Check that no island is missing from the terrain.",
                )
            )
        unserved = np.ones(gaps.shape, bool)
        for mosaic in self._heights:
            given_m = lines.read([mosaic], smooth=False)
            if (unserved & (given_m > 0)).any():
                self.coarsest_m = max(self.coarsest_m or 0, *mosaic.pixel_m)
            unserved &= np.isnan(given_m)

    def _check_zeros(self) -> None:
        """The warning names only tiles, so that the stations of a list share it."""
        disc = self.plane, self.radius_m
        if tiles := find_zero_gaps(self._heights, self.coast, *disc, self._azimuth_deg):
            self.warnings.append(
                Notice(
                    "terrain-zero-heights",
                    f"The terrain has inland ground at exactly 0 m in {name_tiles(tiles)}, which "
                    "looks like missing data. If so, the loss on every path across it is wrong.",
                    "If a download was cut off, replace the file. Or declare 0 as its nodata "
                    "value.",
                )
            )

    def _first_place(self, rays: Rays, chosen: Booleans) -> str:
        azimuth_deg, distance_m = _polar(rays, chosen)
        longitude, latitude = self.plane.travel(azimuth_deg[0], distance_m[0])
        return name_position(float(latitude), float(longitude), 3)

    def _missing_land(self, rays: Rays, missing: Booleans) -> InputError:
        azimuth_deg, distance_m = _polar(rays, missing)
        longitude, latitude = self.plane.travel(azimuth_deg, distance_m)
        unwrapped = self.plane.unwrap(longitude)
        # The gap may begin just after the point before, and the shore's allowance may hide some.
        fits_km = math.floor((distance_m.min() - rays.step_m.max() - SHORE_M) / 1000)
        remedy = "Add terrain for that area"
        if self._sources[-1] == "copernicus-30":
            remedy = (
                f'That set withholds some tiles: add "{DEFAULT_SET}" after it in a list of sources'
            )
        return MissingTerrainError.of(
            self._sources,
            "has no heights for land between "
            f"{name_latitude(latitude.min(), 2)} and {name_latitude(latitude.max(), 2)}, "
            f"{name_longitude(unwrapped.min(), 2)} and {name_longitude(unwrapped.max(), 2)} "
            f"(in {name_tiles(tiles_at(longitude, latitude))}). "
            f"The gap begins {distance_m.min() / 1000:.0f} km from the site.",
            f"{remedy}{f', or set radius_km to {fits_km} or less' if fits_km > 0 else ''}.",
        )


class StudyTerrain(Terrain):
    """Terrain for a study, which may need only some paths, and has its own way to download.

    Args:
        azimuth_deg: If only one path is wanted, its direction. The rest of the disc is then
            neither downloaded nor checked.
        survey: Whether the whole disc must have heights, or only the paths that are read.
    """

    def __init__(
        self,
        source: Source | Sequence[Source] = DEFAULT_SET,
        *,
        azimuth_deg: float | None = None,
        survey: bool = True,
        fetch: Fetch = Copernicus.fetch,
        **options: Any,
    ) -> None:
        self._azimuth_deg, self._surveyed = azimuth_deg, survey and azimuth_deg is None
        self._fetch = fetch
        super().__init__(source, **options)
        del self._fetch  # It may be a closure, and terrain is sent to other processes.
        del self.settings  # They may hold every building of a region.

    def __getstate__(self) -> dict[str, Any]:
        """A piece of work is known by its bytes, which a file's date must not change."""
        return {key: each for key, each in vars(self).items() if key != "_stamps"}


def _refuse_twice_counted(clutter: Clutter, surface_models: Sequence[object]) -> None:
    if surface_models and not clutter.on_surface_model:
        raise InputError(
            f"{surface_models[0]} is a surface model: trees and buildings are already in it. "
            "Clutter would count them twice, and make the loss too great. Use bare terrain or no "
            "clutter; or, if you are sure, set the clutter's on_surface_model to true."
        )


def count_steps(distance_m: Floats, step_m: float) -> Integers:
    """How many equal steps a path of its own takes. Three leave two points between the ends."""
    return np.maximum(np.rint(distance_m / step_m), 3).astype(np.int64)


def _on_ray(rays: Rays) -> Booleans:
    return np.arange(rays.last.max() + 1) <= rays.last[:, None]


def _polar(rays: Rays, chosen: Booleans) -> tuple[Floats, Floats]:
    ray, point = np.nonzero(chosen)
    return rays.azimuth_deg[ray], rays.step_m[ray] * point
