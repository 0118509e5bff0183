"""The method `S.672`: a geostationary beam's gain, e.i.r.p. and pfd on the ground."""

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from geokit.analysis.world_peak import (
    Samples,
    highest_cell,
    on_map,
    sample_around,
    with_narrow_parts,
)
from geokit.analysis.zones import trace_zone, zone_at_bounds
from geokit.arrays import Floats
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.geo import sphere
from geokit.geo.plane import WGS84, name_position
from geokit.geo.world import WorldGrid, bounds_around, fitting_cell_deg
from geokit.interference.itu.s672 import HORIZON_DEG, BeamFrame, ShapedBeam, SingleFeedBeam
from geokit.interference.peak_beneath import Peak
from geokit.methods.s672.beams import shaped_beam, single_feed_beam
from geokit.methods.s672.config import BeamStudy
from geokit.propagation.p525 import pfd_from_eirp
from geokit.result import Conclusion, Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.workers import Workers

EDITION = "ITU-R S.672-4"
_USUAL_CELLS, _MOST_CELLS = 250_000, 4_000_000
# A place between the cells replaces the highest cell only if it has this much more.
_SAME_DB = 0.01
_PFD_UNIT = "dB(W/m²) in 1 MHz"
_CONCLUSION = Conclusion(
    verdict="no-criterion",
    criterion=f"None: {EDITION} gives an antenna pattern, and no pfd limit",
    next_step="Compare the pfd with the limit or the coordination threshold for the band.",
)


class BeamOnGround(Method):
    study_type = BeamStudy

    def __init__(self, study: BeamStudy, workers: Workers) -> None:
        self.study, self.provenance = study, study.provenance()
        self.satellite, provenance = BeamFrame(study.satellite.longitude), self.provenance
        self.in_view = sphere.cap(
            latitude=0, longitude=study.satellite.longitude, radius_deg=HORIZON_DEG
        )
        provenance.settings |= {
            "Method": EDITION,
            "Satellite": f"Above {name_position(0, study.satellite.longitude, 1)}, with "
            f"{study.satellite.eirp_dbw_per_mhz:.1f} dB(W/MHz) at the beam's peak",
        }
        error_deg = study.satellite.pointing_error_deg
        kept = "station" if error_deg else "station and its aim"
        provenance.assume(
            Notice(
                "s672-design-objective",
                f"The gain is an envelope of {EDITION}, for the design of antennas, and not a "
                f"measured pattern. The satellite keeps its {kept} exactly. Paths are in free "
                "space to sea level on WGS 84, and the maps' values are for the centre of each "
                "cell.",
            )
        )
        if error_deg:
            provenance.settings["Pointing error"] = (
                f"up to {error_deg:g}°, the worst for each place"
            )
            provenance.assume(
                Notice(
                    "s672-pointing-error",
                    "Each place has the highest gain that a pointing error of up to "
                    f"{error_deg:g}° can give it. So the contours bound the interference, and do "
                    "not show where the service is assured. The beam does not turn about its axis.",
                )
            )
        self.beam: SingleFeedBeam | ShapedBeam
        if study.beam:
            self.beam, self.target = single_feed_beam(study.beam, study.satellite, provenance)
        elif study.shaped_beam:
            with blame("shaped_beam"):
                self.beam, self.target = shaped_beam(
                    study.shaped_beam, study.satellite, self.in_view, provenance
                )
        bounds = study.grid.bounds or self._bounds()
        self.grid = study.grid.make(
            provenance, fitting_cell_deg(bounds, 0.01, _USUAL_CELLS), bounds
        )
        if (cells := math.prod(self.grid.shape)) > _MOST_CELLS:
            raise InputError(
                f"A beam's map may have {_MOST_CELLS:,} cells, not {cells:,}. Make grid.cell_deg "
                "larger, or the bounds smaller."
            )

    def describe(self) -> Result:
        cells = math.prod(self.grid.shape)
        return build_result(
            self.provenance, f"A run would find the beam's gain in {cells:,} cells.", {}
        )

    def run(self) -> Result:
        grid, study, peak_dbi = self.grid, self.study, self.beam.peak_gain_dbi
        gain_dbi, range_km = self._on_ground(grid)
        if np.isnan(gain_dbi).all():
            raise InputError("The satellite sees none of the map. Check grid.bounds.")
        eirp = gain_dbi - peak_dbi + study.satellite.eirp_dbw_per_mhz
        pfd = pfd_from_eirp(eirp, 1000 * range_km)
        peak, near = self._find_peak(pfd)
        highest, latitude, longitude = peak.value, peak.latitude, peak.longitude
        levels = sorted(set(study.contours.relative_gain_db))
        near_db = self._at(near.latitude, near.longitude)[0] - peak_dbi
        gains = self._contours(
            gain_dbi - peak_dbi,
            replace(near, values=near_db),
            levels,
            "relative_gain_db",
            "dB from the peak",
        )
        gains["gain_dbi"] = gains["relative_gain_db"] + peak_dbi
        gains["eirp_dbw_per_mhz"] = gains["relative_gain_db"] + study.satellite.eirp_dbw_per_mhz
        # Multiples of 5 dB that the map holds: the range can add 1.4 dB.
        usual = range(5 * math.ceil((highest + levels[0] + 1.4) / 5), math.ceil(highest), 5)
        pfd_levels = study.contours.pfd_dbw_per_m2_mhz or [*usual] or [math.ceil(highest) - 1]
        pfds = self._contours(pfd, near, sorted(set(pfd_levels)), "pfd_dbw_per_m2_mhz", _PFD_UNIT)
        horizon = gpd.GeoDataFrame({"name": ["Horizon"]}, geometry=[self.in_view], crs=WGS84)
        layers = {
            "gain_contours": Layer(
                features=gains[~gains.is_empty], title="Gain relative to the peak", kind="contour"
            ),
            "pfd_contours": Layer(
                features=pfds[~pfds.is_empty], title="pfd contours", kind="contour", visible=False
            ),
            "target": self.target,
            "horizon": Layer(features=horizon, title="Horizon", kind="outline", visible=False),
        }
        rasters = {
            "pfd": grid.raster(pfd, title="pfd on the ground", unit=_PFD_UNIT),
            "eirp": grid.raster(eirp, title="E.i.r.p. towards the cell", unit="dB(W/MHz)"),
            "gain": grid.raster(gain_dbi, title="Satellite antenna gain", unit="dBi"),
        }
        results = {
            "edition": EDITION,
            "peak_gain_dbi": peak_dbi,
            "max_pfd_dbw_per_m2_mhz": round(highest, 2),
            "latitude": round(latitude, 6),
            "longitude": round(longitude, 6),
            "gain_contours": gains.drop(columns="geometry").to_dict("records"),
            "pfd_contours": pfds.drop(columns="geometry").to_dict("records"),
        }
        answer = (
            f"The pfd on the map reaches {highest:.1f} {_PFD_UNIT}, at "
            f"{name_position(latitude, longitude, 1)}. The gain is within {-levels[-1]:g} dB of "
            f"its peak over {gains['area_km2'].iloc[-1]:,.0f} km², by the antenna pattern of "
            f"{EDITION}."
        )
        if error_deg := study.satellite.pointing_error_deg:
            answer += f" Each place has the worst pointing error of up to {error_deg:g}°."
        return build_result(
            self.provenance, answer, results, conclusion=_CONCLUSION, rasters=rasters, layers=layers
        )

    def _find_peak(self, pfd: Floats) -> tuple[Peak, Samples]:
        """The highest pfd on the map, wherever the cells fall; and the pfd around the target."""
        grid, peak = self.grid, highest_cell(self.grid, pfd)

        def on_the_map(latitude: Floats, longitude: Floats) -> Floats:
            return np.where(
                on_map(grid, latitude, longitude), self._pfd(latitude, longitude), np.nan
            )

        target = shapely.segmentize(self.target.features.geometry.to_numpy(), 0.1)
        x, y = shapely.get_coordinates(target).T
        start = np.argmax(np.nan_to_num(self._pfd(y, x), nan=-np.inf))
        span_deg = max(3 * grid.cell_deg, 1)
        near = sample_around(on_the_map, y[start], x[start], span_deg)
        by_cell = peak
        for found in (near, sample_around(on_the_map, peak.latitude, peak.longitude, span_deg)):
            if (found.values > peak.value + _SAME_DB).any():
                at = np.nanargmax(found.values)
                peak = Peak(
                    *(float(each[at]) for each in (found.values, found.latitude, found.longitude))
                )
        if (short_db := peak.value - by_cell.value) > 0.5:
            self.provenance.warn(
                Notice(
                    "s672-peak-between-cells",
                    f"Each raster misses the beam's peak by {short_db:.1f} dB, since it lies "
                    "between the cells.",
                    "Make grid.cell_deg smaller.",
                )
            )
        if (beyond_db := float(self._pfd(y, x)[start]) - peak.value) > 0.5:
            self.provenance.warn(
                Notice(
                    "s672-peak-beyond-bounds",
                    f"The map misses the beam's peak by {beyond_db:.1f} dB, so the highest pfd is "
                    "more than it shows.",
                    "Let grid.bounds hold the target.",
                )
            )
        return peak, near

    def _pfd(self, latitude: Floats, longitude: Floats) -> Floats:
        gain_dbi, range_km = self._at(latitude, longitude)
        eirp = gain_dbi - self.beam.peak_gain_dbi + self.study.satellite.eirp_dbw_per_mhz
        return pfd_from_eirp(eirp, 1000 * range_km)

    def _on_ground(self, grid: WorldGrid) -> tuple[Floats, Floats]:
        return self._at(*np.broadcast_arrays(grid.latitude, grid.longitude))

    def _at(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """The gain, which is NaN beyond the horizon, and the range."""
        sight, gain_dbi = self.satellite.sight(latitude, longitude), np.full(latitude.shape, np.nan)
        seen = sight.elevation_deg >= 0
        gain_dbi[seen] = self.beam.gain_dbi(latitude[seen], longitude[seen])
        return gain_dbi, sight.range_km

    def _bounds(self) -> list[float]:
        """Bounds around the target and the lowest contour, as a coarse map finds it."""
        coarse, contours = WorldGrid(cell_deg=1), self.study.contours
        gain_dbi, range_km = self._on_ground(coarse)
        relative_db = gain_dbi - self.beam.peak_gain_dbi + 1e-6
        pfd = pfd_from_eirp(relative_db + self.study.satellite.eirp_dbw_per_mhz, 1000 * range_km)
        held = relative_db >= min(contours.relative_gain_db)
        rows, columns = np.nonzero(held | (pfd >= min(contours.pfd_dbw_per_m2_mhz or [math.inf])))
        x, y = shapely.get_coordinates(self.target.features.geometry.to_numpy()).T
        latitude, longitude = (
            np.r_[y, coarse.latitude[rows, 0]],
            np.r_[x, coarse.longitude[columns]],
        )
        return bounds_around(latitude, longitude, 2)

    def _contours(
        self, values: Floats, near: Samples, levels: list[float], column: str, unit: str
    ) -> gpd.GeoDataFrame:
        rows = []
        for level in levels:
            name = f"{level:g} {unit}"
            # An envelope has plateaus. One that lies on a level is inside its contour.
            inside = near.where(near.values >= level - 1e-6)
            cells = with_narrow_parts(self.grid, values >= level - 1e-6, *inside, self.provenance)
            zone = trace_zone(self.grid, cells)
            if zone.cut_off:
                self.provenance.warn(zone_at_bounds(f'"{name}"'))
            rows.append(
                {"name": name, column: level, "area_km2": zone.area_km2, "geometry": zone.shape}
            )
        return gpd.GeoDataFrame(rows, crs=WGS84)
