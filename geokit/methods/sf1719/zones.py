"""The deterministic study (§4.1, Appendix 1): each receiver's zone, and their union."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.beyond_radius import AZIMUTHS_DEG, clear_reach_km, note_reach, unexamined_band
from geokit.analysis.layers import shape_layer
from geokit.errors import blame
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2, repair
from geokit.interference.budget import on_tune_rejection_db
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import EDITION, LONG_TERM_DB, READINGS
from geokit.methods.sf1719.receivers import Receiver, smooth_earth
from geokit.methods.sf1719.single_entry import (
    OFFSETS_DEG,
    Reach,
    prescribed_reach,
    terrain_reach,
)
from geokit.methods.sf1719.terminal import Terminal
from geokit.methods.sf1719.wording import name_receivers, name_way
from geokit.result import Curve, Layer, Result, Series
from geokit.result.builder import build_result
from geokit.scenario.loading import load_shape
from geokit.scenario.region import Region
from geokit.scenario.site import Site

_MOST_CURVES = 6


class Zones:
    def __init__(
        self, study: SharingStudy, region: Region, receivers: list[Receiver], terminal: Terminal
    ) -> None:
        self.study, self.region, self.receivers, self.terminal = study, region, receivers, terminal
        self.service_area = None
        if study.service_area is not None:
            with blame("service_area"):
                self.service_area = load_shape(study.service_area, region.provenance)
        self._enter_assumptions()

    def describe(self) -> Result:
        height, width = self.region.shape
        return build_result(
            self.region.provenance,
            f"A run would draw the zone round {name_receivers(self.receivers)} "
            f"{name_way(self.study)}, and map I/N on {width:,} × {height:,} cells.",
            {},
            layers={"receivers": self._receiver_layer({})},
        )

    def run(self) -> Result:
        region, receivers = self.region, self.receivers
        ratio_db, margin_db = region.blank(), region.blank()
        shapes, separations_km, at_rim, far_km = [], [], [], []
        for index, receiver in enumerate(receivers):
            site = region.site(index, site_transmits=False, frequency_ghz=receiver.frequency_ghz)
            with blame(receiver.name):
                reach = self._reach(site, receiver)
            cells = region.window(site)
            ratio_db[cells] = np.fmax(ratio_db[cells], reach.level_dbw - receiver.noise_dbw)
            spare_db = receiver.threshold_dbw - reach.level_dbw
            margin_db[cells] = np.fmin(margin_db[cells], spare_db)
            shapes.append(reach.zone)
            separations_km.append(reach.separation_km.round(4))
            at_rim += [receiver] * bool(reach.at_rim)
            far_km.append(self._reach_beyond_km(site, receiver))
            if region.workers.progress and receivers[1:]:
                region.workers.progress("Receivers", index + 1, len(receivers))
        if at_rim:
            self._warn_of_rim(at_rim)
        self._warn_of_far_hills(far_km)

        figures = {
            "threshold_dbw": [round(each.threshold_dbw, 2) for each in receivers],
            "main_beam_km": [float(each[len(each) // 2]) for each in separations_km],
            "back_lobe_km": [float(each[0]) for each in separations_km],
            "max_distance_km": [float(each.max()) for each in separations_km],
            "area_km2": [round(area_km2(shape), 3) for shape in shapes],
        }
        listed = pd.DataFrame({"name": [each.name for each in receivers], **figures})
        union = repair(shapely.union_all(shapes))
        results: dict[str, Any] = {
            "edition": EDITION,
            "model": self.study.propagation.edition,
            "preset": self.study.preset,
            "zone_area_km2": round(area_km2(union), 3),
            "max_distance_km": float(listed["max_distance_km"].max()),
            "receivers": listed.to_dict("records"),
        }
        cut_off = bool(at_rim) and self.study.propagation.on_terrain
        layers = self._zone_layers(union, results["zone_area_km2"], listed, shapes, cut_off)
        if self.service_area is not None:
            layers["service_area"] = self._lose_service(self.service_area, union, results)
        layers["receivers"] = self._receiver_layer(figures)
        rasters = {
            "i_over_n": region.raster(
                ratio_db,
                title="I/N from one terminal",
                unit="dB",
                description="At the worst-affected receiver, from a terminal in each cell",
                marks={"Long-term criterion": LONG_TERM_DB},
            ),
            "margin": region.raster(
                margin_db,
                title="Margin",
                unit="dB",
                description="How far a terminal in each cell stays under every receiver's limit",
                harmful="low",
                marks={"Limit": 0},
            ),
        }
        separation = pd.concat(
            pd.DataFrame(
                {
                    "name": receiver.name,
                    "azimuth_deg": ((receiver.beam_deg[0] + OFFSETS_DEG) % 360).round(4),
                    "off_axis_deg": OFFSETS_DEG,
                    "separation_km": distances_km,
                }
            )
            for receiver, distances_km in zip(receivers, separations_km, strict=True)
        ).reset_index(drop=True)
        longest = listed["max_distance_km"].nlargest(_MOST_CURVES).index
        curve = Curve(
            title=f"Separation distance {name_way(self.study)}"
            + f": the {_MOST_CURVES} longest zones" * (len(receivers) > _MOST_CURVES),
            x_label="Azimuth from the main beam (°)",
            y_label="Farthest excluded place (km)",
            series=[
                Series(name=receivers[index].name, x=OFFSETS_DEG, y=separations_km[index])
                for index in longest
            ],
        )
        return build_result(
            region.provenance,
            self._answer(results, cut_off=cut_off, far_hills=any(far_km)),
            results,
            rasters=rasters,
            layers=layers,
            tables={"receivers": listed, "separation": separation},
            curves={"separation": curve},
        )

    def _eirp_dbw(self, receiver: Receiver) -> float:
        """Towards the receiver, and in its band."""
        terminal = self.terminal
        correction_db = float(on_tune_rejection_db(terminal.bandwidth_mhz, receiver.bandwidth_mhz))
        correction_db *= READINGS[self.study.preset].bandwidth_corrections
        return terminal.power_dbw + terminal.horizon_gain_dbi - correction_db

    def _reach(self, site: Site, receiver: Receiver) -> Reach:
        study, terminal, eirp_dbw = self.study, self.terminal, self._eirp_dbw(receiver)
        if study.propagation.on_terrain:
            return terrain_reach(site, receiver, eirp_dbw, terminal.height_m)
        earth = smooth_earth(study, receiver, terminal.height_m)
        return prescribed_reach(site, receiver, eirp_dbw, earth)

    def _answer(self, results: dict[str, Any], *, cut_off: bool, far_hills: bool) -> str:
        start, receivers = f"Worked {name_way(self.study)}", name_receivers(self.receivers)
        if not (results["max_distance_km"] or results["zone_area_km2"]):
            return f"{start}, no exclusion zone is needed around {receivers}."
        least = "at least " if cut_off else ""
        area_km2, reach_km = results["zone_area_km2"], results["max_distance_km"]
        area = f"{area_km2:,.1f} km²" if area_km2 >= 1 else f"{area_km2:g} km²"
        if not area_km2:
            area = "a small area"
        reach = f"{reach_km:,.1f} km" if reach_km >= 1 else f"{1000 * reach_km:.0f} m"
        answer = (
            f"{start}, {self.terminal.name} terminals must keep out of {least}{area} around "
            f"{receivers}, as far as {least}{reach} away"
        )
        if self.service_area is not None:
            answer += (
                f", which takes {least}{results['lost_area_percent']:.3g} % of the service area"
            )
        if far_hills:
            answer += f". High ground beyond {self.study.grid.radius_km:g} km is not assessed"
        return answer + "."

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
            description="Where one terminal would break a receiver's long-term limit.",
        )
        layers = {"exclusion_zone": whole}
        if shapes[1:]:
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
            self.region.provenance.warnings.append(
                "No zone touches the service area. Check its position."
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
        return Layer(features=features, title="Fixed receivers", kind="station")

    def _warn_of_rim(self, receivers: list[Receiver]) -> None:
        effect = "is cut off there, so its area is too small"
        if not self.study.propagation.on_terrain:
            effect = "is drawn whole, but the rasters stop there"
        self.region.provenance.warnings.append(
            f"The zone of {name_receivers(receivers)} reaches the map's rim, and {effect}. Raise "
            "grid.radius_km."
        )

    def _reach_beyond_km(self, site: Site, receiver: Receiver) -> float:
        """How far beyond the rim a terminal could break the limit, where there may be one; or 0."""
        spare_db = self._eirp_dbw(receiver) - receiver.threshold_dbw
        # The beam may be narrower than a step, so the nearest azimuth stands for it.
        azimuth_deg = AZIMUTHS_DEG + (receiver.beam_deg[0] + 0.5) % 1 - 0.5
        loss_db = spare_db + receiver.gain_dbi(azimuth_deg)
        reach_km = clear_reach_km(site, loss_db)
        note_reach(self.region.provenance, site, loss_db)
        band, area = unexamined_band(site, reach_km), self.service_area
        served = not band.is_empty and (area is None or band.intersects(area))
        return float(reach_km.max()) * served

    def _warn_of_far_hills(self, reach_km: list[float]) -> None:
        """A zone may stop short of the rim, and start again on a hill beyond it."""
        radius_km = self.study.grid.radius_km
        if far := [each for each, km in zip(self.receivers, reach_km, strict=True) if km]:
            self.region.provenance.warnings.append(
                f"A terminal on high ground in the main beam of {name_receivers(far)} could break "
                f"the limit from about {max(reach_km):,.0f} km, and only {radius_km:g} km is "
                "examined. Raise grid.radius_km if there are hills further out."
            )

    def _enter_assumptions(self) -> None:
        lobe = "as given"
        if self.study.terminal.horizon_gain_dbi is None:
            lobe = "its back lobe. One that points low and towards the receiver radiates more"
        assumptions = [
            "The zones hold for one terminal at a time, in a clear sky and on the receiver's "
            "channel, against the long-term limit. Terminals are not added together.",
            f"A terminal has {self.terminal.horizon_gain_dbi:.2f} dBi towards a receiver, {lobe}.",
        ]
        if self.study.propagation.on_terrain:
            assumptions += [
                "The distances come from exact paths. The zones also hold each cell that is over "
                "the limit at the receiver's greatest gain towards any part of it, so coarse cells "
                f"enlarge their area. Ground beyond {self.study.grid.radius_km:g} km of a receiver "
                "is not examined.",
                "A receiver with an elevation sees each path at the angle that the terrain gives. "
                "One without is taken to point at the terminal's elevation, the worst case.",
            ]
        else:
            assumptions.append("Every terminal is level with the receiver's beam: tilt is ignored.")
        self.region.provenance.assumptions += assumptions
        if rated := [each for each in self.receivers if "short_term" in each.max_i_over_n_db]:
            self.region.provenance.warnings.append(
                f"The short-term criterion of {name_receivers(rated)} is not assessed: zones are "
                "for the long term. Add [statistics] to assess it."
            )
