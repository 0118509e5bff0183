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
from geokit.antennas.lobes import wavelengths
from geokit.antennas.satellites import Reflector
from geokit.arrays import Floats
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.geo import sphere
from geokit.geo.plane import WGS84, name_position
from geokit.geo.polygons import repair
from geokit.geo.world import WorldGrid, bounds_around, fitting_cell_deg
from geokit.interference.itu.s672 import HORIZON_DEG, BeamFrame, ShapedBeam, SingleFeedBeam
from geokit.interference.peak_beneath import Peak
from geokit.methods.s672.config import BeamSection, BeamStudy, ShapedBeamSection
from geokit.propagation.p525 import pfd_from_eirp
from geokit.result import Conclusion, Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.scenario.loading import load_shape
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
        provenance.assume(
            Notice(
                "s672-design-objective",
                f"The gain is the envelope that {EDITION} sets as a design objective, not a "
                "measured pattern. The satellite keeps its station and its aim exactly. Paths are "
                "in free space to sea level on WGS 84, and the maps' values are for the centre of "
                "each cell.",
            )
        )
        self.beam: SingleFeedBeam | ShapedBeam
        if study.beam:
            self.beam, self.target = self._single_feed(study.beam)
        elif study.shaped_beam:
            with blame("shaped_beam"):
                self.beam, self.target = self._shaped(study.shaped_beam)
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

    def _aim(self, latitude: float, longitude: float) -> tuple[float, float]:
        if self.satellite.sight(latitude, longitude).elevation_deg < 0:
            raise InputError(
                f"The beam is aimed at {name_position(latitude, longitude, 1)}, which is beyond "
                "the satellite's horizon. Check both longitudes: west is negative."
            )
        return latitude, longitude

    def _single_feed(self, section: BeamSection) -> tuple[SingleFeedBeam, Layer]:
        minor_deg, provenance = (
            section.minor_beamwidth_deg or section.beamwidth_deg,
            self.provenance,
        )
        beam = SingleFeedBeam(
            satellite=self.satellite,
            aim=self._aim(section.latitude, section.longitude),
            peak_gain_dbi=section.gain_dbi,
            major_deg=section.beamwidth_deg,
            minor_deg=minor_deg,
            orientation_deg=section.orientation_deg or 0,
            envelope={"side_lobe_db": section.side_lobe_db, "annex_1": section.form == "annex-1"},
        )
        provenance.settings["Beam"] = (
            f"{section.beamwidth_deg:g}° × {minor_deg:g}°, {section.gain_dbi:g} dBi, side lobes at "
            f"{section.side_lobe_db} dB ({section.form})"
        )
        provenance.assume(
            Notice(
                "s672-main-lobe-extended",
                "The envelope of S.672 starts at the 3 dB point. Its parabola is extended to the "
                "axis.",
            )
        )
        if section.side_lobe_db == -25 and section.form != "annex-1":
            provenance.assume(
                Notice(
                    "s672-side-lobe-step",
                    "Table 1's 2.58 is used as printed, so the gain steps down to the side lobes, "
                    "by 5 dB for a circular beam. Annex 1 has 2.88, and no step.",
                )
            )
        usual_dbi = 10 * math.log10(27_000 / (section.beamwidth_deg * minor_deg))
        if abs(section.gain_dbi - usual_dbi) > 3:
            provenance.warn(
                Notice(
                    "s672-gain-beamwidth-disagree",
                    f"A beam of this width has a gain of about {usual_dbi:.0f} dBi, but the study "
                    f"gives {section.gain_dbi:g} dBi.",
                    "Check that the widths are the full 3 dB widths.",
                )
            )
        point = shapely.Point(section.longitude, section.latitude)
        features = gpd.GeoDataFrame({"name": ["Aim point"]}, geometry=[point], crs=WGS84)
        return beam, Layer(features=features, title="Aim point", kind="station")

    def _shaped(self, section: ShapedBeamSection) -> tuple[ShapedBeam, Layer]:
        provenance, aim = self.provenance, None
        whole = load_shape(section.coverage, provenance)
        if (area := repair(whole.intersection(self.in_view))).is_empty:
            raise InputError("The satellite sees none of the coverage. Check its longitude.")
        if not self.in_view.covers(whole):
            provenance.warn(
                Notice(
                    "s672-coverage-beyond-horizon",
                    "The part of the coverage beyond the horizon is left out.",
                )
            )
        if section.latitude is not None and section.longitude is not None:
            aim = self._aim(section.latitude, section.longitude)
        reflector = Reflector(
            wavelengths=wavelengths(section.diameter_m, section.frequency_ghz),
            focal_ratio=section.focal_length_m / section.diameter_m,
            parent_focal_ratio=section.focal_length_m
            / (2 * (section.diameter_m + section.offset_m)),
        )
        beam = ShapedBeam(self.satellite, area, reflector, section.edge_gain_dbi, aim)
        delta, scan = beam.edge_ratios
        antenna_class = "B" if beam.class_b else "A"
        provenance.settings["Beam"] = (
            f"Shaped, class {antenna_class}, {section.edge_gain_dbi:g} dBi at the edge, with "
            f"beamlets of {reflector.beamlet_deg:.2f}°; δ up to {delta.max():.1f}, "
            f"S {scan.max():.1f}"
        )
        provenance.assume(
            Notice(
                "s672-shaped-beam-gain",
                "S.672 gives no gain inside the coverage, which is rounded as in Annex 2. "
                "There it is the equivalent peak, 3 dB over the edge's. Outside, each place takes "
                "the scan ratios of the nearest point on the edge, and the gain stops at 0 dBi.",
            )
        )
        if not beam.class_b and ((delta > 3.5) & (scan < 5)).any():
            provenance.assume(
                Notice(
                    "s672-no-objective",
                    "Where δ is over 3.5 and S under 5, there is no objective. Annex 1, §2.6, is "
                    "used.",
                )
            )
        scanned = beam.class_b or delta.max() > 3.5
        if scanned and (
            reflector.wavelengths > 120 or scan.max() > 13 or abs(reflector.focal_ratio - 1) > 0.3
        ):
            provenance.warn(
                Notice(
                    "s672-scan-out-of-range",
                    "The roll-off of scanned beams was fitted up to 120 wavelengths and an S of "
                    "13, with F/D from 0.7 to 1.3. This antenna is outside those.",
                )
            )
        features = gpd.GeoDataFrame({"name": ["Coverage"]}, geometry=[area], crs=WGS84)
        return beam, Layer(features=features, title="Coverage", kind="outline")
