"""Annex 5 on a map: where one device hears the radar, harms it, or harms it without hearing."""

import math
from dataclasses import replace

import numpy as np

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.layers import shape_layer
from geokit.analysis.zones import TracedZone, trace_zone, zone_at_radius
from geokit.antennas import Pattern
from geokit.arrays import Booleans, Floats
from geokit.interference.budget import to_decibels
from geokit.interference.itu.m1652.link import EDITION, Link, detection_threshold_dbm
from geokit.methods.m1652.config import DBM_PER_DBW, RadarStudy
from geokit.propagation.elevations import horizon_m, site_elevation_deg
from geokit.propagation.p525 import free_space_distance_m
from geokit.propagation.p526.edges import EARTH_RADIUS_KM
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.result.builder import Findings
from geokit.result.phrases import say_km2
from geokit.scenario.site import Site

# An area of fewer cells depends on where their centres fall.
_FEWEST_CELLS = 20
_AREAS = {
    "hidden": (
        "Hidden area: devices harm without hearing",
        "A device here harms the radar, and does not hear it.",
    ),
    "hearing": (
        "Hearing area: devices hear the radar",
        "A device here hears the radar, and leaves its channel.",
    ),
    "harm": (
        "Harm area: devices could harm the radar",
        "A device that stayed on the channel here would harm the radar.",
    ),
}


def _say_level(level_dbm: float) -> str:
    """As the results have it, and as the Recommendation prints it."""
    return f"{round(level_dbm - DBM_PER_DBW, 1):g} dBW ({round(level_dbm, 1):g} dBm)"


class Areas:
    def __init__(self, study: RadarStudy, site: Site, link: Link, pattern: Pattern) -> None:
        self._study, self._site, self._link, self._pattern = study, site, link, pattern
        device, lowest_deg = study.device, study.radar.min_elevation_deg
        self._eirp_dbm = float(to_decibels(device.eirp_mw))
        if (threshold_dbm := device.threshold_dbm) is None:
            threshold_dbm = float(detection_threshold_dbm(device.eirp_mw))
            site.provenance.assume(
                Notice(
                    "m1652-default-detection-threshold",
                    "A device's threshold is that of Annex 1: -62 dBm under 200 mW, and else -64 "
                    "dBm.",
                )
            )
        self._threshold_dbm = threshold_dbm
        site.provenance.settings["Device"] = (
            f"{device.eirp_mw:g} mW e.i.r.p. in {device.bandwidth_mhz:g} MHz, "
            f"{device.height_m:g} m above the ground, hearing {_say_level(threshold_dbm)}"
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

    def add_to(self, findings: Findings) -> None:
        site, link, device = self._site, self._link, self._study.device
        least_db, most_db = self._coupling_maps_db()
        i_over_n_db = link.interference_over_noise_db(self._eirp_dbm, least_db)
        level_dbm = link.radar_level_dbm(most_db)
        harm_db = link.required_loss_db(self._eirp_dbm)
        hearing_db = link.radar_eirp_dbm - self._threshold_dbm
        needed_dbm = link.required_threshold_dbm(self._eirp_dbm)
        free_km = free_space_distance_m([harm_db, hearing_db], site.frequency_ghz) / 1000
        numbers = {
            "noise_dbw": link.noise_dbm - DBM_PER_DBW,
            "detection_threshold_dbw": self._threshold_dbm - DBM_PER_DBW,
            "required_detection_threshold_dbw": needed_dbm - DBM_PER_DBW,
            "harm_loss_db": harm_db,
            "hearing_loss_db": hearing_db,
            "free_space_harm_km": free_km[0],
            "free_space_hearing_km": free_km[1],
        }
        findings.results |= {key: round(float(value), 2) for key, value in numbers.items()}

        harms, hears = i_over_n_db > link.i_over_n_db, level_dbm > self._threshold_dbm
        deaf, hidden_cells = harm_db > hearing_db, harms & ~hears
        harm_zone, hearing_zone = trace_zone(site.grid, harms), trace_zone(site.grid, hears)
        cut = harm_zone.cut_off
        # Wherever harm goes on past the radius, a deaf device has more hidden area beyond.
        hidden_zone = replace(trace_zone(site.grid, hidden_cells), cut_off=cut and deaf)
        hidden = _add_area(findings, "hidden", hidden_zone, visible=True)
        hearing = _add_area(findings, "hearing", hearing_zone, visible=True)
        # With a hidden area, the other two make up this one, which would only tint them.
        harm = _add_area(findings, "harm", harm_zone, visible=not deaf)
        if not deaf:
            verdict = (
                f"There is no hidden area: one device needs to hear only {_say_level(needed_dbm)}."
            )
        else:
            beyond = cut and not hidden_cells.any()
            where = "lies beyond the map" if beyond else f"is {hidden}"
            if not cut and hidden_cells.sum() < _FEWEST_CELLS:
                site.provenance.warn(
                    Notice(
                        "m1652-hidden-area-unresolved",
                        "A hidden area exists, since a device needs more loss to meet the "
                        "protection criterion than it can detect the radar through. The cells are "
                        "too large to show it, so hidden_area_km2 is not reliable.",
                        "Make grid.cell_m smaller.",
                    )
                )
            verdict = (
                f"The hidden area, where it harms without hearing, {where}; a threshold of "
                f"{_say_level(needed_dbm)} would leave none."
            )
        findings.sentences += [
            f"By {EDITION}, a {device.eirp_mw:g} mW device would harm the radar from {harm}, and "
            f"hears it in {hearing}.",
            verdict,
        ]
        self._check_leaks(findings)
        if harm_zone.cut_off or hearing_zone.cut_off:
            site.provenance.warn(zone_at_radius("An area"))
        self._check_horizon(harms | hears)
        note_reach(site.provenance, site, [harm_db, hearing_db])
        findings.rasters |= {
            "i_over_n": site.raster(
                i_over_n_db.astype(np.float32),
                title="I/N from one device",
                unit="dB",
                description="At the radar, as its beam passes a device that keeps sending",
                marks={"Criterion": link.i_over_n_db},
            ),
            "radar_level": site.raster(
                (level_dbm - DBM_PER_DBW).astype(np.float32),
                title="Radar's level at a device",
                unit="dBW",
                description="The pulses' peak at a 0 dBi antenna, as the beam passes",
                marks={"Threshold": self._threshold_dbm - DBM_PER_DBW},
            ),
            "path_loss": site.loss_raster(device.height_m, {}),
        }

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


def _add_area(findings: Findings, key: str, zone: TracedZone, *, visible: bool) -> str:
    """Returns its size in words."""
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
    if zone.shape.is_empty and not zone.cut_off:
        return "an area too small for the map's cells"
    return say_km2(size_km2, at_least=zone.cut_off)
