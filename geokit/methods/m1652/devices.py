"""Annex 6 in a study: the devices, the radar's scan and track, and what is assumed of them."""

from dataclasses import replace

import numpy as np

from geokit.antennas import M1652Radar, Pattern
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.scatter import Scatter
from geokit.interference.itu.m1652.aggregate import Aggregate
from geokit.interference.itu.m1652.link import Link, detection_threshold_dbm
from geokit.methods.m1652.aggregate import add_outcome
from geokit.methods.m1652.config import AggregateSection, RadarStudy
from geokit.methods.m1652.terrain import model_paths
from geokit.methods.m1652.zones import Zones
from geokit.propagation.elevations import horizon_m
from geokit.result import Notice
from geokit.result.builder import Findings
from geokit.result.judgement import Judgement
from geokit.result.phrases import count, span
from geokit.scenario.site import Site

# Annex 6: the slope for a tenfold distance, and the loss added to it.
_LOSSES_DB = {"ground": ((20, 35), (0, 20)), "ship": ((20,), (0, 20)), "airborne": ((20,), (17,))}
_REFERENCE_M = 1000.0
_STOPS = 10
# Devices × turns × trials.
_MOST_PATHS = 100_000_000
# A site higher than this sees much further than its mast alone does.
_HILL_M = 100.0


class Devices:
    """The devices of Annex 6's aggregate, and the simulation that they enter."""

    def __init__(
        self, study: RadarStudy, section: AggregateSection, site: Site, link: Link, pattern: Pattern
    ) -> None:
        self._study, self._section, self._site = study, section, site
        radar = study.radar
        self._stops = (section.stops or _STOPS) if radar.moves else 1
        elevations_deg = tuple(section.beam_elevations_deg or [radar.min_elevation_deg or 0.0])
        turns = len(elevations_deg) * (self._stops + section.warm_up_turns)
        if (paths := section.devices * turns * section.trials) > _MOST_PATHS:
            raise InputError(
                f"aggregate: the devices, trials and turns make {paths:,} paths, and the limit is "
                f"{_MOST_PATHS:,}. Lower one of them."
            )
        slope_db_per_decade, clutter_loss_db = _LOSSES_DB[radar.value("platform") or "ground"]
        slopes_db = tuple(section.slope_db_per_decade or slope_db_per_decade)
        if section.reference_distance_m and set(slopes_db) == {20}:
            raise InputError(
                "aggregate.reference_distance_m has no effect in free space. Remove it."
            )
        self._zones = Zones(section, site)
        scatter, heights_m = self._zones.scatter, self._zones.building_heights_m
        radar_m, eirp_mw = section.radar_height_m or study.site.height_m, np.array(section.eirp_mw)
        sight_m = horizon_m([radar_m, heights_m.max()], section.effective_earth_radius_km).sum()
        thresholds_dbm = detection_threshold_dbm(eirp_mw)
        if study.device.threshold_dbm is not None:
            thresholds_dbm[:] = study.device.threshold_dbm
        self.aggregate = Aggregate(
            seed=study.seed,
            link=link,
            pattern=pattern,
            radar_height_m=radar_m,
            elevations_deg=elevations_deg,
            tracking=radar.tracking,
            stops_m=self._track_m(scatter, sight_m),
            warm_up_turns=section.warm_up_turns,
            scatter=scatter,
            building_heights_m=heights_m,
            devices=section.devices,
            eirp_mw=eirp_mw,
            eirp_shares=np.divide(section.eirp_share_percent, sum(section.eirp_share_percent)),
            thresholds_dbm=thresholds_dbm,
            detection_probability=1.0,
            frequency_ghz=site.frequency_ghz,
            slope_db_per_decade=slopes_db,
            clutter_loss_db=tuple(section.clutter_loss_db or clutter_loss_db),
            reference_distance_m=section.reference_distance_m or _REFERENCE_M,
            effective_earth_radius_km=section.effective_earth_radius_km,
            model_paths=model_paths(study, section, self._zones.site) if section.by_model else None,
        )
        self._state_assumptions()

    def add_to(self, findings: Findings, probability: float | None, criterion: str) -> Judgement:
        """`probability` is that of Annex 4, if the pulses are known."""
        section, source = self._section, "by Annex 4"
        is_assumed = probability is None and section.detection_percent is None
        if section.detection_percent is not None:
            probability, source = section.detection_percent / 100, "as set in the study"
        elif probability is None:
            probability, source = 1.0, "assumed because the pulses are not known"
        self._site.provenance.assume(
            Notice(
                "m1652-detection-probability",
                "At each step of the beam, a device over its threshold detects the radar with a "
                f"probability of {100 * probability:.4g} %, {source}. It then leaves the channel.",
            )
        )
        findings.layers["deployment"] = self._zones.layer()
        aggregate = replace(self.aggregate, detection_probability=probability)
        return add_outcome(
            findings, self._site, aggregate, section.trials, criterion, detection_assumed=is_assumed
        )

    def _track_m(self, scatter: Scatter, sight_m: float) -> Floats:
        """The stops, from where a device is first in line of sight to the site."""
        way = np.radians(self._section.approach_azimuth_deg or 0)
        east, north = np.sin(way), np.cos(way)
        along_m, aside_m = np.array([[east, north], [north, -east]]) @ scatter.corners_m.T
        near = np.abs(aside_m) <= sight_m
        start_m = np.max(along_m[near] + np.sqrt(sight_m**2 - aside_m[near] ** 2), initial=1000)
        return np.outer(np.linspace(0, start_m, self._stops)[::-1], [east, north])

    def _state_smooth_earth(self) -> None:
        made = self.aggregate
        loss = "free space"
        if set(made.slope_db_per_decade) != {20}:
            loss += (
                f" to {made.reference_distance_m / 1000:g} km (M.1652 does not say how far), and "
                f"from there {span(made.slope_db_per_decade)} dB for each tenfold distance"
            )
        self._site.provenance.assumptions += [
            Notice(
                "m1652-aggregate-loss",
                f"In the aggregate, the loss is {loss}, plus {span(made.clutter_loss_db)} dB. Each "
                "device has its own uniform draws.",
            ),
            Notice(
                "m1652-smooth-earth",
                f"The aggregate uses no terrain. The radar is {made.radar_height_m:g} m above a "
                f"smooth Earth of radius {made.effective_earth_radius_km:,.0f} km, and devices "
                "beyond the horizon are left out.",
            ),
        ]

    def _state_assumptions(self) -> None:
        site, section, made = self._site, self._section, self.aggregate
        powers = ", ".join(
            f"{percent:g} % at {mw:g} mW"
            for percent, mw in zip(section.eirp_share_percent, section.eirp_mw, strict=True)
        )
        elevations = ", then ".join(f"{each:g}°" for each in made.elevations_deg)
        beam = f"makes one turn at {elevations} of elevation, from a random azimuth"
        if made.tracking:
            horizon = "a random horizon"
            if section.by_model:
                horizon = "the horizontal, 1° further in azimuth with each trial"
            beam = (
                f"passes overhead, from {elevations} above {horizon}. M.1652 would place this "
                "radar at random too, but here the study places it"
            )
        start = "All devices transmit when a trial begins, as if the radar had just started."
        if section.warm_up_turns:
            turns = count(section.warm_up_turns, "uncounted turn")
            each = " at each elevation" if len(made.elevations_deg) > 1 else ""
            start = f"Each trial has {turns}{each} first, in which DFS acts."
        site.provenance.settings["Aggregate"] = f"{section.devices:,} devices: {powers}"
        if not section.by_model:
            self._state_smooth_earth()
        self._zones.state_spread()
        site.provenance.assume(
            Notice("m1652-beam-scan", f"{start} In steps of 1°, the beam {beam}.")
        )
        if self._study.radar.moves:
            site.provenance.assume(
                Notice(
                    "m1652-radar-track",
                    f"The radar comes to the site from {np.hypot(*made.stops_m[0]) / 1000:,.0f} "
                    "km away, on the devices' horizon, at an azimuth of "
                    f"{section.approach_azimuth_deg or 0:g}°. The beam moves afresh at each of "
                    f"{self._stops} stops. The maps show the radar at the site.",
                )
            )
        is_taken_as_level = not (
            self._study.radar.moves or section.by_model or section.radar_height_m
        )
        if is_taken_as_level and site.terrain.site_ground_m > _HILL_M:
            site.provenance.warn(
                Notice(
                    "m1652-radar-on-hill",
                    f"The site's ground is at {site.terrain.site_ground_m:,.0f} m, yet the "
                    "aggregate takes it as level with the devices'.",
                    'Set aggregate.path_loss = "model", or aggregate.radar_height_m.',
                )
            )
        if isinstance(made.pattern, M1652Radar) and made.pattern.beamwidth_deg < 1:
            site.provenance.assume(
                Notice(
                    "m1652-narrow-beam",
                    f"The beam is {made.pattern.beamwidth_deg:.2f}° wide, so Annex 6's steps miss "
                    "its peak for some devices.",
                )
            )
