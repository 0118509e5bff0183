"""The deterministic study (§4.1, Appendix 1): each receiver's zone, and their union."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.beyond_radius import AZIMUTHS_DEG, clear_reach_km, note_reach, unexamined_band
from geokit.analysis.layers import rows_layer, shape_layer
from geokit.analysis.zones import zone_at_radius
from geokit.arrays import Booleans, Floats
from geokit.errors import blame
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2, repair
from geokit.interference.budget import on_tune_rejection_db
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.paths import smooth_earth
from geokit.methods.sf1719.presets import EDITION, LONG_TERM_DB, READINGS
from geokit.methods.sf1719.single_entry import (
    OFFSETS_DEG,
    Reach,
    level_ground_reach_km,
    model_reach,
    prescribed_reach,
)
from geokit.methods.sf1719.terminal import Terminal
from geokit.methods.sf1719.wording import name_receivers, name_source, name_way, say_i_over_n
from geokit.propagation.model import clamping
from geokit.result import Conclusion, Curve, Layer, Notice, Raster, Result, Series
from geokit.result.builder import Findings, build_result
from geokit.result.judgement import unless_limited, withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import say_km2
from geokit.scenario.loading import load_shape
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed
from geokit.scenario.victims import Victims

_MOST_CURVES = 6

# Warnings under which a zone may be too small.
_UNDERSTATING = ("criterion-column-unused", "short-term-not-assessed")


class Zones:
    """The single-entry study, which finds an exclusion zone around each receiver."""

    def __init__(
        self, study: SharingStudy, region: Region, receivers: Victims, terminal: Terminal
    ) -> None:
        self.study, self.region, self.receivers, self.terminal = study, region, receivers, terminal
        self.provenance, self.names = region.provenance, receivers.listed_names
        self.service_area = None
        if study.service_area is not None:
            with blame("service_area"):
                self.service_area = load_shape(study.service_area, region.provenance)
        self._enter_assumptions()

    def describe(self) -> Result:
        height, width = self.region.shape
        return build_result(
            self.region.provenance,
            f"A run would draw the exclusion zone around {name_receivers(self.names)} "
            f"{name_way(self.study)}, and map I/N on {width:,} × {height:,} cells.",
            {},
            layers={"receivers": self._receiver_layer({})},
        )

    def site(self, row: int) -> Site:
        """A receiver's site. Its model, if it has one, must suit the heights of both ends."""
        frequency_ghz = float(self.receivers["frequency_ghz"][row])
        site = self.region.site(row, site_transmits=False, frequency_ghz=frequency_ghz)
        if not self.study.propagation.is_prescribed:
            with blame(site.name):
                self.region.check_heights(site, self.terminal.height_m)
            percent = self.study.propagation.time_percent
            self.provenance.warnings += clamping(site.model, percent, percent)
        return site

    def run(self) -> Result:
        region, receivers = self.region, self.receivers
        ratio_db, margin_db = region.blank(), region.blank()
        shapes, separations_km, beams_deg = [], [], []
        at_radius, beyond_km = np.zeros(len(receivers), bool), np.zeros(len(receivers))
        for row in range(len(receivers)):
            site, antenna = self.site(row), receivers.antenna(row)
            noise_dbw, limit_dbw = float(receivers.noise_dbw[row]), self._limit_dbw(row)
            with blame(site.name):
                reach = self._reach(site, antenna, row)
            cells = region.window(site)
            ratio_db[cells] = np.fmax(ratio_db[cells], reach.level_dbw - noise_dbw)
            margin_db[cells] = np.fmin(margin_db[cells], limit_dbw - reach.level_dbw)
            shapes.append(reach.zone)
            separations_km.append(reach.separation_km.round(4))
            beams_deg.append(antenna.beam_deg[0])
            at_radius[row] = reach.at_radius
            beyond_km[row] = self._reach_beyond_km(site, antenna, row, reach.at_radius)
            if region.workers.progress and len(receivers) > 1:
                region.workers.progress("Receivers", row + 1, len(receivers))
        self._warn_of_radius(at_radius)
        self._warn_of_ground_beyond(beyond_km)

        cut_off = bool(at_radius.any()) and not self.study.propagation.is_prescribed
        found = self._zone_findings(shapes, separations_km, cut_off)
        found.rasters = self._rasters(ratio_db, margin_db)
        self._add_separation(found, beams_deg, separations_km)
        found.layers["farthest_point"] = self._farthest_point(found.tables["separation"])
        has_zone = bool(found.results["max_distance_km"] or found.results["zone_area_km2"])
        found.sentences += self._answer(found.results, has_zone, cut_off)
        if cut_off:
            found.sentences.append("The zone extends beyond the calculation radius.")
        elif beyond_km.any():
            ground = "High ground" if region.scenario.has_relief else "Ground"
            radius_km = self.study.grid.radius_km
            found.sentences.append(f"{ground} beyond {radius_km:g} km is not assessed.")
        if with_code(self.provenance.warnings, "short-term-not-assessed"):
            found.sentences.append("The short-term criterion is not assessed.")
        if with_code(self.provenance.warnings, "no-time-statistics"):
            found.sentences.append("Enhanced propagation is not assessed.")
        conclusion = self._conclude(has_zone, is_whole=not (cut_off or beyond_km.any()))
        return found.result(self.provenance, conclusion)

    @property
    def _criteria_db(self) -> Floats:
        """Each receiver's threshold, as an I/N."""
        return self.receivers.limits_dbw[0] - self.receivers.noise_dbw

    def _say_criterion(self) -> str:
        receivers = self.receivers
        preset_dbw = receivers["preset_threshold_dbw"]
        standard_dbw = np.where(
            np.isnan(preset_dbw), receivers.noise_dbw + LONG_TERM_DB, preset_dbw
        )
        source = name_source(np.isclose(receivers.limits_dbw[0], standard_dbw), "Table 1 and §4")
        return f"long-term {say_i_over_n(self._criteria_db)} ({source})"

    def _conclude(self, has_zone: bool, *, is_whole: bool) -> Conclusion:
        criterion = self._say_criterion()
        if not has_zone:
            conclusion = Conclusion(
                verdict="compliant",
                headline="No exclusion zone required",
                criterion=criterion,
                next_step="Write the terminal's power, height and antenna into the licence.",
            )
            return unless_limited(conclusion, self.provenance)
        conclusion = Conclusion(
            verdict="restricted",
            headline="Exclusion zone required",
            criterion=criterion,
            next_step="Keep terminals on the receivers' channels out of the exclusion zone.",
        )
        if self.study.preset == "tables":
            return conclusion.left_open(
                "Repeat the study as the text of SF.1719 states it before any licence is given."
            )
        if not is_whole:
            return conclusion.left_open(
                "Repeat the study with a larger calculation radius before the zone is fixed."
            )
        # A zone in free space errs on the safe side. One by diffraction alone does not.
        by_model = ["no-time-statistics"] if self.study.propagation.on_terrain else []
        return withhold_pass(conclusion, "", self.provenance.warnings, *_UNDERSTATING, *by_model)[0]

    def _farthest_point(self, separation: pd.DataFrame) -> Layer:
        """Of equal distances, as around a hub, the one nearest to the main beam is shown."""
        ranked = separation.assign(aside_deg=separation["off_axis_deg"].abs()).sort_values(
            ["separation_km", "aside_deg"], ascending=[False, True]
        )
        farthest, rows = ranked.iloc[0], []
        if distance_km := float(farthest["separation_km"]):
            plane = self.receivers.plane(int(ranked.index[0]) // len(OFFSETS_DEG))
            place = plane.travel(farthest["azimuth_deg"], 1000 * distance_km)
            rows.append(
                {
                    "name": f"{_say_km(distance_km)} from {farthest['name']}",
                    "separation_km": distance_km,
                    "geometry": shapely.Point(*map(float, place)),
                }
            )
        return rows_layer(rows, "Greatest separation distance", "station", is_worst_point=True)

    def _limit_dbw(self, row: int) -> float:
        return float(self.receivers.limits_dbw[0, row])

    def _eirp_dbw(self, row: int) -> float:
        """Towards a receiver, and in its band."""
        terminal, own_mhz = self.terminal, self.receivers.bandwidth_mhz[row]
        correction_db = float(on_tune_rejection_db(terminal.bandwidth_mhz, own_mhz))
        correction_db *= READINGS[self.study.preset].bandwidth_corrections
        return terminal.power_dbw + terminal.horizon_gain_dbi - correction_db

    def _reach(self, site: Site, antenna: Aimed, row: int) -> Reach:
        limit_dbw, eirp_dbw = self._limit_dbw(row), self._eirp_dbw(row)
        if self.study.propagation.is_prescribed:
            earth = smooth_earth(self.study, self.receivers, row, self.terminal.height_m)
            return prescribed_reach(site, antenna, limit_dbw, eirp_dbw, earth)
        return model_reach(site, antenna, limit_dbw, eirp_dbw, self.terminal.height_m)

    def _zone_findings(
        self, shapes: list[shapely.MultiPolygon], separations_km: list[Floats], cut_off: bool
    ) -> Findings:
        figures = {
            "threshold_dbw": [round(self._limit_dbw(row), 2) for row in range(len(shapes))],
            "main_beam_km": [float(each[len(each) // 2]) for each in separations_km],
            "back_lobe_km": [float(each[0]) for each in separations_km],
            "max_distance_km": [float(each.max()) for each in separations_km],
            "area_km2": [round(area_km2(shape), 3) for shape in shapes],
        }
        listed = pd.DataFrame({"name": list(self.names), **figures})
        union = repair(shapely.union_all(shapes))
        results: dict[str, Any] = {
            "edition": EDITION,
            "model": self.study.propagation.edition,
            "preset": self.study.preset,
            "zone_area_km2": round(area_km2(union), 3),
            "max_distance_km": float(listed["max_distance_km"].max()),
            "receivers": listed.to_dict("records"),
        }
        layers = self._zone_layers(union, results["zone_area_km2"], listed, shapes, cut_off)
        if self.service_area is not None:
            layers["service_area"] = self._lose_service(self.service_area, union, results)
        layers["receivers"] = self._receiver_layer(figures)
        return Findings(results, layers=layers, tables={"receivers": listed})

    def _rasters(self, ratio_db: Floats, margin_db: Floats) -> dict[str, Raster]:
        return {
            "margin": self.region.raster(
                margin_db,
                title="Single-entry long-term margin",
                unit="dB",
                description="The criterion less the interference from one terminal in the cell, "
                "at the worst-affected receiver",
                harmful="low",
                marks={"Criterion": 0},
            ),
            "i_over_n": self.region.raster(
                ratio_db,
                title="Single-entry I/N",
                unit="dB",
                description="At the worst-affected receiver, from one terminal in the cell",
                marks={"Strictest criterion": round(float(self._criteria_db.min()), 2)},
            ),
        }

    def _add_separation(
        self, found: Findings, beams_deg: list[float], separations_km: list[Floats]
    ) -> None:
        found.tables["separation"] = pd.concat(
            pd.DataFrame(
                {
                    "name": name,
                    "azimuth_deg": ((beam_deg + OFFSETS_DEG) % 360).round(4),
                    "off_axis_deg": OFFSETS_DEG,
                    "separation_km": distances_km,
                }
            )
            for name, beam_deg, distances_km in zip(
                self.names, beams_deg, separations_km, strict=True
            )
        ).reset_index(drop=True)
        title = f"Separation distance {name_way(self.study)}"
        if len(self.names) > _MOST_CURVES:
            title += f": the {_MOST_CURVES} longest zones"
        longest = found.tables["receivers"]["max_distance_km"].nlargest(_MOST_CURVES).index
        found.curves["separation"] = Curve(
            title=title,
            x_label="Azimuth from the main beam (°)",
            y_label="Separation distance (km)",
            series=[
                Series(name=self.names[row], x=OFFSETS_DEG, y=separations_km[row])
                for row in longest
            ],
        )

    def _answer(self, results: dict[str, Any], has_zone: bool, cut_off: bool) -> list[str]:
        terminal, receivers = f"One {self.terminal.name} terminal", name_receivers(self.names)
        criterion = f"the protection criterion of {receivers}, a {self._say_criterion()},"
        if not has_zone:
            return [f"{terminal} meets {criterion} from every place that was examined."]
        least = "at least " if cut_off else ""
        area_km2 = results["zone_area_km2"]
        area = say_km2(area_km2, at_least=cut_off) if area_km2 else "under 0.001 km²"
        sentences = [
            f"{terminal} exceeds {criterion} in a zone of {area}.",
            f"The separation distance is {least or 'up to '}{_say_km(results['max_distance_km'])}.",
        ]
        if self.service_area is not None:
            share = f"{least}{results['lost_area_percent']:.3g} %"
            sentences.append(f"The zone covers {share} of the service area.")
        return sentences

    def _zone_layers(
        self,
        union: shapely.Geometry,
        size_km2: float,
        listed: pd.DataFrame,
        shapes: list[Any],
        cut_off: bool,
    ) -> dict[str, Layer]:
        whole, _ = shape_layer(
            union,
            "Exclusion zone",
            cut_off=cut_off,
            columns={"area_km2": size_km2},
            description="Where one terminal would exceed a receiver's long-term criterion.",
        )
        layers = {"exclusion_zone": whole}
        if len(shapes) > 1:
            each = gpd.GeoDataFrame(listed.copy(), geometry=shapes, crs=WGS84)
            layers["receiver_zones"] = Layer(
                features=each[~each.is_empty].reset_index(drop=True),
                title="Each receiver's zone",
                kind="outline",
                visible=False,
            )
        return layers

    def _lose_service(
        self, area: shapely.Geometry, union: shapely.Geometry, results: dict[str, Any]
    ) -> Layer:
        """Adds the figures to `results`."""
        whole_km2, lost_area_km2 = area_km2(area), area_km2(repair(area.intersection(union)))
        if not lost_area_km2 and not union.is_empty:
            words = "No zone touches the service area."
            self.provenance.warn(
                Notice("sf1719-service-area-untouched", words, "Check its position.")
            )
        figures = {
            "service_area_km2": round(whole_km2, 3),
            "lost_area_km2": round(lost_area_km2, 3),
            "lost_area_percent": round(100 * lost_area_km2 / whole_km2, 4),
        }
        results |= figures
        features = gpd.GeoDataFrame(
            [{"name": "Service area", **figures}], geometry=[area], crs=WGS84
        )
        return Layer(features=features, title="Service area", kind="outline")

    def _receiver_layer(self, figures: dict[str, Any]) -> Layer:
        features = self.region.stations.assign(**figures)
        return Layer(features=features, title="FS receivers (victims)", kind="station")

    def _warn_of_radius(self, at_radius: Booleans) -> None:
        if not at_radius.any():
            return
        subject = f"The zone of {name_receivers(self.names[at_radius])}"
        if self.study.propagation.is_prescribed:
            self.provenance.warn(
                Notice(
                    "zone-beyond-rasters",
                    f"{subject} reaches the calculation radius. It is drawn whole, but the rasters "
                    "stop there.",
                    "Raise grid.radius_km.",
                    for_operator=True,
                )
            )
        else:
            self.provenance.warn(zone_at_radius(subject))

    def _reach_beyond_km(self, site: Site, antenna: Aimed, row: int, at_radius: bool) -> float:
        """How far beyond the radius a terminal could exceed the criterion, if one may be there."""
        spare_db = self._eirp_dbw(row) - self._limit_dbw(row)
        if site.scenario.has_relief:
            # The beam may be narrower than a step, so the nearest azimuth stands for it.
            azimuth_deg = AZIMUTHS_DEG + (antenna.beam_deg[0] + 0.5) % 1 - 0.5
            loss_db = spare_db + antenna.gain_dbi(azimuth_deg)
            reach_km = clear_reach_km(site, loss_db)
            note_reach(self.provenance, site, loss_db)
        elif self.study.propagation.is_prescribed or at_radius:
            return 0.0  # The zone is whole, or is already known to be cut off.
        else:
            reach_km = np.array(
                level_ground_reach_km(site, antenna, spare_db, self.terminal.height_m)
            )
        band, area = unexamined_band(site, reach_km), self.service_area
        served = not band.is_empty and (area is None or band.intersects(area))
        return float(reach_km.max()) if served else 0.0

    def _warn_of_ground_beyond(self, reach_km: Floats) -> None:
        """A zone may stop short of the radius, and start again beyond it."""
        if not reach_km.any():
            return
        where, remedy = "", "Raise grid.radius_km."
        if self.region.scenario.has_relief:
            where, remedy = (
                "on high ground ",
                "Raise grid.radius_km if there are hills further out.",
            )
        self.provenance.warn(
            Notice(
                "line-of-sight-beyond-radius",
                f"A terminal {where}in the main beam of {name_receivers(self.names[reach_km > 0])} "
                f"could exceed the criterion from about {reach_km.max():,.0f} km, and only "
                f"{self.study.grid.radius_km:g} km is examined.",
                remedy,
            )
        )

    def _enter_assumptions(self) -> None:
        lobe = "as given"
        if self.study.terminal.horizon_gain_dbi is None:
            lobe = "its back lobe. One that points low and towards the receiver radiates more"
        self.provenance.assumptions += [
            Notice(
                "sf1719-single-entry",
                "The zones are single-entry: for one co-channel terminal in a clear sky, against "
                "the long-term criterion. The aggregate of many terminals is not calculated.",
            ),
            Notice(
                "sf1719-horizon-gain",
                f"A terminal has {self.terminal.horizon_gain_dbi:.2f} dBi towards a receiver, "
                f"{lobe}.",
            ),
        ]
        if self.study.propagation.is_prescribed:
            words = "Every terminal is level with the receiver's beam: tilt is ignored."
            self.provenance.assume(Notice("sf1719-tilt-ignored", words))
            return
        self.provenance.assumptions += [
            Notice(
                "sf1719-exact-paths",
                "The distances come from exact paths. The zones also hold each cell that is over "
                "the threshold at the receiver's greatest gain towards any part of it, so coarse "
                f"cells enlarge their area. Ground beyond {self.study.grid.radius_km:g} km of a "
                "receiver is not examined.",
            ),
            Notice(
                "aimed-at-path-elevation",
                "A receiver with an elevation sees each path at the angle that the terrain gives. "
                "One without is taken to point at the terminal's elevation, the worst case.",
            ),
        ]


def _say_km(distance_km: float) -> str:
    return f"{distance_km:,.1f} km" if distance_km >= 1 else f"{1000 * distance_km:.0f} m"
