"""The methods `M.1583` and `S.1586`: the data loss at a RAS station from a non-GSO system."""

import numpy as np

from geokit.antennas.lobes import wavelengths
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.interference.epfd import Receiver
from geokit.interference.itu.m1583.beam import tabulate
from geokit.interference.itu.m1583.cells import sky_cells
from geokit.interference.itu.m1583.survey import Losses, Observer, Survey
from geokit.methods.m1583.config import Observatory, SkyStudy, read_observatories
from geokit.methods.m1583.data_loss import Outcome, assess
from geokit.methods.m1583.report import report
from geokit.orbits.views import limb_deg
from geokit.propagation.p525 import pfd_from_power
from geokit.result import Notice, Result
from geokit.result.builder import build_result
from geokit.result.phrases import span
from geokit.workers import Workers

EDITIONS = {"M.1583": "ITU-R M.1583-0", "S.1586": "ITU-R S.1586-1"}
# Satellites in view, times seconds, over all trials and sites: some hours of a processor.
_MOST_SATELLITE_SECONDS = 5e9
_FEW_PERIODS = 10
_TENTHS = "{:.1f}".format


class SkySurvey(Method):
    study_type = SkyStudy

    def __init__(self, study: SkyStudy, workers: Workers) -> None:
        self.study, self.provenance, self.workers = study, study.provenance(), workers
        provenance, telescope, trials = self.provenance, study.telescope, study.monte_carlo
        provenance.settings["Method"] = EDITIONS[study.method]
        self.observatories = read_observatories(study, provenance)
        self.cells = sky_cells(telescope.min_elevation_deg)
        self.span_s, integration_s = 86_400 * trials.span_days, study.protection.integration_s
        with blame("orbit"):
            self.satellites = study.orbit.constellation(
                provenance, [0, self.span_s + integration_s]
            )
        self._size_up_orbits()
        level, _ = study.protection.threshold(telescope.frequency_ghz, provenance)
        self.threshold = float(pfd_from_power(level, telescope.frequency_ghz))
        gains = sorted({round(each.pattern.peak_gain_dbi, 1) for each in self.observatories})
        eirps = sorted({min(self.eirp.eirp_db), max(self.eirp.eirp_db)})
        provenance.settings |= {
            "Telescope": f"{self.observatories[0].pattern_name}, {span(gains, _TENTHS)} dBi at "
            f"{telescope.frequency_ghz:g} GHz, above {telescope.min_elevation_deg:g}°",
            "Threshold": f"{self.threshold:.1f} dB(W/(m²·MHz)) at 0 dBi",
            "Constellation": f"{len(self.satellites):,} satellites, each with an unwanted "
            f"e.i.r.p. of {span(eirps, _TENTHS)} dB(W/MHz)",
            "Trials": f"{trials.trials:,} observations, each {integration_s:,g} s long, in each "
            f"of {len(self.cells):,} sky cells",
        }
        provenance.assumptions += [
            Notice(
                "m1583-free-space",
                f"By {EDITIONS[study.method]}, in free space and in the telescope's far field. "
                "Every satellite above the horizontal counts. There is no terrain, no atmosphere "
                "and no polarization loss.",
            ),
            Notice(
                "m1583-mean-epfd",
                "The emission is the mean over the protected band. The epfd is that for 0 dBi, of "
                "equation (2), averaged as a power while the telescope does not move.",
            ),
            Notice(
                "m1583-trial-starts",
                f"Each trial starts at random within {24 * trials.span_days:,g} hours, and all "
                "cells share that start. Pointings are uniform over each cell.",
            ),
            Notice(
                "m1583-whole-sky-weighting",
                "The whole sky's data loss weights each cell by its solid angle. The "
                "Recommendations assess each cell, so the worst cell is given as well.",
            ),
        ]

    def _size_up_orbits(self) -> None:
        """What follows from the satellites' heights and periods."""
        study, provenance, satellites = self.study, self.provenance, self.satellites
        period_s, earth_km = float(satellites.period_s.max()), study.orbit.earth.radius_km
        times_s = np.linspace(0, min(period_s, self.span_s + study.protection.integration_s), 97)
        radii_km = np.array([np.linalg.norm(satellites.position_km(t), axis=1) for t in times_s])
        if np.isnan(radii_km).all():
            raise InputError("orbit: No satellite has a position. Check start.")
        lowest_km, highest_km = float(np.nanmin(radii_km)), float(np.nanmax(radii_km))
        site_km = earth_km + max(each.altitude_m for each in self.observatories) / 1000
        with blame("emission"):
            self.eirp = study.emission.emission(provenance, limb_deg(site_km, lowest_km))
        self.reach_deg = 90 - limb_deg(earth_km, highest_km)

        observed_s = study.monte_carlo.trials * study.protection.integration_s
        in_view = np.nansum(1 - earth_km / radii_km) / 2 / len(times_s)
        if (work := in_view * observed_s * len(self.observatories)) > _MOST_SATELLITE_SECONDS:
            raise InputError(
                f"With about {in_view:,.0f} satellites in view, the study is "
                f"{work / _MOST_SATELLITE_SECONDS:,.1f} times the largest allowed. Lower "
                "monte_carlo.trials, or list fewer observatories."
            )
        if not study.orbit.stands_still:
            orbit = f"an orbit takes up to {period_s / 3600:,.1f} hours"
            if self.span_s < period_s:
                provenance.warn(
                    Notice(
                        "trial-span-short",
                        f"The trials cover only a part of the constellation's motion: {orbit}.",
                        "Raise monte_carlo.span_days.",
                    )
                )
            if observed_s < _FEW_PERIODS * period_s:
                provenance.warn(
                    Notice(
                        "trials-cover-few-orbits",
                        f"The trials of a cell add up to {observed_s / 3600:,.1f} hours, and "
                        f"{orbit}. The method asks for many orbits.",
                        "Raise monte_carlo.trials.",
                    )
                )
        diameter_m = max(getattr(each.pattern, "diameter_m", 0) or 0 for each in self.observatories)
        far_km = 2 * diameter_m * wavelengths(diameter_m, study.telescope.frequency_ghz) / 1000
        if far_km > lowest_km - site_km:
            provenance.warn(
                Notice(
                    "satellites-in-near-field",
                    f"The far field of a {diameter_m:.0f} m dish begins at {far_km:,.0f} km, and "
                    f"satellites come within {lowest_km - site_km:,.0f} km. The main beam is then "
                    "wider and weaker than the pattern says.",
                )
            )

    def describe(self) -> Result:
        listed = self.observatories
        where = f"each of {len(listed)} observatories" if len(listed) > 1 else listed[0].name
        return build_result(
            self.provenance,
            f"A run would observe {len(self.cells):,} cells of the sky "
            f"{self.study.monte_carlo.trials:,} times each, under {len(self.satellites):,} "
            f"satellites, from {where}.",
            {},
        )

    def run(self) -> Result:
        outcomes = [self._observe(each) for each in self.observatories]
        headline = {
            "edition": EDITIONS[self.study.method],
            "threshold_dbw_per_m2_mhz": round(self.threshold, 2),
        }
        return report(outcomes, self.study, self.provenance, headline, self.reach_deg)

    def survey(self, observatory: Observatory) -> Survey:
        site = Receiver(
            latitude=observatory.latitude,
            longitude=observatory.longitude,
            altitude_m=observatory.altitude_m,
            earth=self.study.orbit.earth,
        )
        observer = Observer(
            satellites=self.satellites,
            eirp=self.eirp,
            site=site,
            gains=tabulate(observatory.pattern),
            integration_s=self.study.protection.integration_s,
        )
        return Survey(observer=observer, cells=self.cells, span_s=self.span_s, seed=self.study.seed)

    def _observe(self, observatory: Observatory) -> Outcome:
        trials = self.study.monte_carlo
        epfd = self.workers.map(
            self.survey(observatory), range(trials.trials), f"Trials at {observatory.name}"
        )
        losses = Losses(
            np.array(list(epfd)), self.cells.solid_angle_deg2, trials.confidence_percent
        )
        limit_percent = self.study.protection.max_percent
        return assess(observatory, self.cells, losses, self.threshold, limit_percent)
