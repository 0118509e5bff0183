"""Annex 5 on a map: where one device detects the radar, and where it exceeds the criterion."""

import math
from dataclasses import replace

import numpy as np

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.layers import shape_layer
from geokit.analysis.zones import TracedZone, trace_zone, zone_at_radius
from geokit.antennas import Pattern
from geokit.arrays import Booleans, Floats
from geokit.interference.budget import to_decibels
from geokit.interference.itu.m1652.link import Link, detection_threshold_dbm
from geokit.methods.m1652.config import DBM_PER_DBW, RadarStudy
from geokit.propagation.elevations import horizon_m, site_elevation_deg
from geokit.propagation.p525 import free_space_distance_m
from geokit.propagation.p526.edges import EARTH_RADIUS_KM
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Conclusion, Notice
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import say_km2, say_level
from geokit.scenario.site import Site

# An area of fewer cells depends on where their centres fall.
_FEWEST_CELLS = 20
# By the names that their layers and results were released with.
_AREAS = {
    "hidden": (
        "Hidden area: interferes without detecting",
        "A device here exceeds the radar's protection criterion, and does not detect the radar.",
    ),
    "hearing": (
        "DFS detection area",
        "A device here detects the radar, and leaves its channel.",
    ),
    "harm": (
        "Interference area without DFS",
        "A device that stayed on the channel here would exceed the radar's protection criterion.",
    ),
}


def _say_threshold(level_dbm: float) -> str:
    """In the Recommendation's unit. It is rounded down, so that a required threshold suffices."""
    return say_level(math.floor(round(10 * level_dbm, 6)) / 10, "dBm")


class Areas:
    """The single-entry study of Annex 5, with one device in each cell."""

    def __init__(self, study: RadarStudy, site: Site, link: Link, pattern: Pattern) -> None:
        self._study, self._site, self._link, self._pattern = study, site, link, pattern
        device, lowest_deg = study.device, study.radar.min_elevation_deg
        self._eirp_dbm = float(to_decibels(device.eirp_mw))
        if (threshold_dbm := device.threshold_dbm) is None:
            threshold_dbm = float(detection_threshold_dbm(device.eirp_mw))
            site.provenance.assume(
                Notice(
                    "m1652-default-detection-threshold",
                    "The DFS detection threshold is that of Annex 1: −62 dBm for an e.i.r.p. "
                    "under 200 mW, and otherwise −64 dBm.",
                )
            )
        self._threshold_dbm = threshold_dbm
        site.provenance.settings["Device"] = (
            f"{device.eirp_mw:g} mW e.i.r.p. in {device.bandwidth_mhz:g} MHz, "
            f"{device.height_m:g} m above the ground, DFS threshold "
            f"{_say_threshold(threshold_dbm)}"
        )
        site.provenance.assumptions += [
            Notice(
                "m1652-device-outdoors",
                "On the maps, a device is outdoors with a 0 dBi antenna. The loss from it to the "
                "radar serves both ways, as in Annex 5.",
            ),
            Notice(
                "m1652-main-beam-everywhere",
                "On the maps, the radar's main beam reaches every cell, as in Annex 5.",
            )
            if lowest_deg is None
            else Notice(
                "m1652-lowest-beam",
                "On the maps, the radar's beam faces each cell, but goes no lower than "
                f"{lowest_deg:g}°.",
            ),
        ]
        if study.propagation.percent is not None:
            site.provenance.assume(
                Notice(
                    "m1652-areas-time-percent",
                    f"All three areas are for the loss not exceeded for {study.propagation.time}. "
                    "At other times the hidden area lies nearer or further.",
                )
            )

    def add_to(self, findings: Findings, criterion: str) -> Judgement:
        site, link, device = self._site, self._link, self._study.device
        least_db, most_db = self._coupling_maps_db()
        i_over_n_db = link.interference_over_noise_db(self._eirp_dbm, least_db)
        level_dbm = link.radar_level_dbm(most_db)
        mcl_db = link.required_loss_db(self._eirp_dbm)
        detection_db = link.radar_eirp_dbm - self._threshold_dbm
        needed_dbm = link.required_threshold_dbm(self._eirp_dbm)
        free_km = free_space_distance_m([mcl_db, detection_db], site.frequency_ghz) / 1000
        numbers = {
            "noise_dbw": link.noise_dbm - DBM_PER_DBW,
            "detection_threshold_dbw": self._threshold_dbm - DBM_PER_DBW,
            "required_detection_threshold_dbw": needed_dbm - DBM_PER_DBW,
            "harm_loss_db": mcl_db,
            "hearing_loss_db": detection_db,
            "free_space_harm_km": free_km[0],
            "free_space_hearing_km": free_km[1],
        }
        findings.results |= {key: round(float(value), 2) for key, value in numbers.items()}

        exceeds, detects = i_over_n_db > link.i_over_n_db, level_dbm > self._threshold_dbm
        has_hidden, hidden_cells = mcl_db > detection_db, exceeds & ~detects
        interference_zone = trace_zone(site.grid, exceeds)
        detection_zone = trace_zone(site.grid, detects)
        cut = interference_zone.cut_off
        # Wherever interference goes on past the radius, so does any hidden area.
        hidden_zone = replace(trace_zone(site.grid, hidden_cells), cut_off=cut and has_hidden)
        _add_area(findings, "hidden", hidden_zone, visible=True)
        # The criterion's line on the first raster bounds the interference area.
        _add_area(findings, "hearing", detection_zone, visible=not has_hidden)
        _add_area(findings, "harm", interference_zone, visible=False)
        if has_hidden and not cut and hidden_cells.sum() < _FEWEST_CELLS:
            site.provenance.warn(
                Notice(
                    "m1652-hidden-area-unresolved",
                    "The link budget shows that a hidden area exists, but the map's cells are too "
                    "large to show it. Its size is not reliable.",
                    "Make grid.cell_m smaller.",
                )
            )
        self._check_leaks(findings)
        if cut or detection_zone.cut_off:
            subject = "The interference area" if cut else "The DFS detection area"
            site.provenance.warn(zone_at_radius(subject))
        self._check_horizon(exceeds | detects)
        note_reach(site.provenance, site, [mcl_db, detection_db])
        findings.rasters |= {
            "i_over_n": site.raster(
                i_over_n_db.astype(np.float32),
                title="Single-entry I/N at the radar",
                unit="dB",
                description="As the beam passes one device in the cell that keeps transmitting",
                marks={"Criterion": link.i_over_n_db},
            ),
            "radar_level": site.raster(
                (level_dbm - DBM_PER_DBW).astype(np.float32),
                title="Radar's level at a device",
                unit="dBW",
                description="The pulses' peak at a 0 dBi antenna, as the beam passes",
                marks={"DFS threshold": self._threshold_dbm - DBM_PER_DBW},
            ),
            "path_loss": site.loss_raster(device.height_m, {}),
        }
        return self._judge(hidden_zone if has_hidden else None, needed_dbm, criterion)

    def _judge(self, hidden: TracedZone | None, needed_dbm: float, criterion: str) -> Judgement:
        """Whether there is a hidden area follows from the link budget, whatever the cells."""
        device = f"One {self._study.device.eirp_mw:g} mW RLAN device"
        if hidden is None:
            threshold = _say_threshold(self._threshold_dbm)
            step = f"Make DFS with a detection threshold of {threshold} a condition of use."
            return Judgement(
                Conclusion(verdict="compliant", criterion=criterion, next_step=step),
                f"{device} detects the radar wherever it would exceed the criterion, so there is "
                "no hidden area.",
            )
        size = f"of {say_km2(hidden.area_km2, at_least=hidden.cut_off)}"
        if self._site.subcells and not hidden.cut_off:
            size = f"of up to {say_km2(hidden.area_km2)}"  # A cell counts whole for any one point.
        if hidden.shape.is_empty:
            size = "beyond the calculation radius" if hidden.cut_off else "too small to map"
        step = (
            "Keep the devices off the radar's channel. A DFS detection threshold of "
            f"{_say_threshold(needed_dbm)} or less removes the hidden area, but the aggregate must "
            "then be studied again."
        )
        return Judgement(
            Conclusion(verdict="not-compliant", criterion=criterion, next_step=step),
            f"{device} exceeds the criterion without detecting the radar in a hidden area {size}.",
        )

    def _check_horizon(self, cells: Booleans) -> None:
        site, study = self._site, self._study
        sight_m = horizon_m([study.site.height_m, study.device.height_m], EARTH_RADIUS_KM).sum()
        if math.isinf(site.model.median_radius_km) and (site.polar()[1][cells] > sight_m).any():
            site.provenance.warn(
                Notice(
                    "free-space-beyond-horizon",
                    f"Free space has no horizon. On a smooth Earth it is {sight_m / 1000:,.0f} km "
                    "away, and the areas beyond that are not realistic.",
                )
            )

    def _check_leaks(self, findings: Findings) -> None:
        link = self._link

        def over_criterion_db(paths: RayPaths) -> Floats:
            i_over_n_db = link.interference_over_noise_db(self._eirp_dbm, self._coupling_db(paths))
            return i_over_n_db - link.i_over_n_db

        def hidden_db(paths: RayPaths) -> Floats:
            undetected_db = self._threshold_dbm - link.radar_level_dbm(self._coupling_db(paths))
            return np.minimum(over_criterion_db(paths), undetected_db)

        for key, excess_db in (("harm", over_criterion_db), ("hidden", hidden_db)):
            layer = findings.layers[f"{key}_area"]
            zone = layer.features.union_all()
            self._site.check_leak(layer.title, zone, excess_db, self._study.device.height_m)

    def _coupling_maps_db(self) -> tuple[Floats, Floats]:
        """Each cell's least and greatest loss less the radar's gain. They differ for worst cells.

        The least is the worst for interference, and the greatest for detection.
        """
        site, height_m = self._site, self._study.device.height_m
        sweep = site.sweep(height_m)
        if site.subcells:
            least_db = -sweep.highest_of(lambda paths: -self._coupling_db(paths))
            return least_db.astype(float), sweep.highest_of(self._coupling_db).astype(float)
        gain_dbi = np.full((1, 1), self._link.gain_dbi)
        if self._study.radar.min_elevation_deg is not None:
            gain_dbi = sweep.map_of(self._gain_dbi).astype(float)
        coupling_db = site.loss_map_db(height_m) - gain_dbi
        return coupling_db, coupling_db

    def _coupling_db(self, paths: RayPaths) -> Floats:
        loss_db = self._site.model.ray_loss_db(paths, self._study.propagation.percent)
        return loss_db - self._gain_dbi(paths)

    def _gain_dbi(self, paths: RayPaths) -> Floats:
        """The radar's gain towards each far end, or its horizon, when the beam is nearest to it."""
        if (lowest_deg := self._study.radar.min_elevation_deg) is None:
            return np.full(len(paths.end), self._link.gain_dbi)
        path_deg = site_elevation_deg(paths, self._site.model.median_radius_km)
        beam_deg = np.maximum(path_deg, lowest_deg)
        return self._pattern.gain_dbi(0, path_deg, pointing_elevation_deg=beam_deg)


def _add_area(findings: Findings, key: str, zone: TracedZone, *, visible: bool) -> None:
    title, about = _AREAS[key]
    layer, size_km2 = shape_layer(
        zone.shape,
        title,
        cut_off=zone.cut_off,
        columns={"area_km2": zone.area_km2},
        description=about,
        visible=visible,
    )
    findings.layers[f"{key}_area"], findings.results[f"{key}_area_km2"] = layer, size_km2
