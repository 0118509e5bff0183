"""The deterministic study (§4.1, Appendix 1): each receiver's zone, and their union."""

import numpy as np

from geokit.analysis.beyond_radius import AZIMUTHS_DEG, clear_reach_km, note_reach, unexamined_band
from geokit.analysis.zones import zone_at_radius
from geokit.arrays import Booleans, Floats
from geokit.errors import blame
from geokit.interference.budget import on_tune_rejection_db
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.paths import smooth_earth
from geokit.methods.sf1719.presets import READINGS
from geokit.methods.sf1719.single_entry import (
    Reach,
    level_ground_reach_km,
    model_reach,
    prescribed_reach,
)
from geokit.methods.sf1719.terminal import Terminal
from geokit.methods.sf1719.wording import name_receivers, name_way
from geokit.methods.sf1719.zone_report import ZoneReport
from geokit.methods.sf1719.zone_verdict import ZoneVerdict
from geokit.propagation.model import clamping
from geokit.result import Notice, Result
from geokit.result.builder import build_result
from geokit.result.notices import with_code
from geokit.scenario.loading import load_shape
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed
from geokit.scenario.victims import Victims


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
        self._report = ZoneReport(study, region, receivers, self.service_area)
        self._enter_assumptions()

    def describe(self) -> Result:
        height, width = self.region.shape
        return build_result(
            self.region.provenance,
            f"A run would draw the exclusion zone around {name_receivers(self.names)} "
            f"{name_way(self.study)}, and map I/N on {width:,} × {height:,} cells.",
            {},
            layers={"receivers": self._report.receiver_layer({})},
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
        found = self._report.findings(shapes, separations_km, cut_off)
        found.rasters = self._report.rasters(ratio_db, margin_db)
        self._report.add_separation(found, beams_deg, separations_km)
        found.layers["farthest_point"] = self._report.farthest_point(found.tables["separation"])
        has_zone = bool(found.results["max_distance_km"] or found.results["zone_area_km2"])
        verdict = ZoneVerdict(self.study, receivers, self.terminal, self.provenance)
        found.sentences += verdict.answer(found.results, has_zone, cut_off)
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
        conclusion = verdict.conclude(has_zone, is_whole=not (cut_off or beyond_km.any()))
        return found.result(self.provenance, conclusion)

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
        if self.study.terminal and self.study.terminal.horizon_gain_dbi is None:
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
