"""The methods `M.1583` and `S.1586`: the data loss at a RAS station from a non-GSO system."""

from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.config.data_loss import RA1513_PERCENT
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.interference.budget import power_sum
from geokit.interference.epfd import Receiver
from geokit.interference.itu.m1583.beam import tabulate
from geokit.interference.itu.m1583.cells import Cells, sky_cells
from geokit.interference.itu.m1583.survey import Losses, Observer, Survey
from geokit.methods.m1583.comparisons import with_cones, with_systems
from geokit.methods.m1583.config import Observatory, SkyStudy, read_observatories
from geokit.methods.m1583.data_loss import Outcome, assess
from geokit.methods.m1583.horizons import AZIMUTHS_DEG, check_barely_hidden, read_horizons
from geokit.methods.m1583.report import report
from geokit.methods.m1583.system import System
from geokit.propagation.p525 import pfd_from_power
from geokit.result import Notice, Result
from geokit.result.builder import build_result
from geokit.result.phrases import span
from geokit.workers import Workers

EDITIONS = {"M.1583": "ITU-R M.1583-0", "S.1586": "ITU-R S.1586-1"}
# Satellites in view, times seconds, over all trials and sites: some hours of a processor.
_MOST_SATELLITE_SECONDS = 5e9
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
        self.systems = []
        for section in study.systems:
            with blame(f'system "{section.name}"') if study.system else nullcontext():
                self.systems.append(System(section, study, self.observatories, provenance))
        self.satellite_count = sum(len(each.satellites) for each in self.systems)
        self.cones_deg = study.avoidance.cones_deg if study.avoidance else [0.0]
        self._refuse_too_much_work()
        self.horizons_deg: list[Floats | None] = [None] * len(self.observatories)
        if study.terrain:
            self.horizons_deg = read_horizons(
                study.terrain, self.observatories, provenance, workers
            )
        level, _ = study.protection.threshold(telescope.frequency_ghz, provenance)
        self.threshold = float(pfd_from_power(level, telescope.frequency_ghz))
        gains = sorted({round(each.pattern.peak_gain_dbi, 1) for each in self.observatories})
        levels = [level for each in self.systems for level in each.eirp.eirp_db]
        eirps = sorted({min(levels), max(levels)})
        provenance.settings |= {
            "Telescope": f"{self.observatories[0].pattern_name}, {span(gains, _TENTHS)} dBi at "
            f"{telescope.frequency_ghz:g} GHz, above {telescope.min_elevation_deg:g}°",
            "Threshold": f"{self.threshold:.1f} dB(W/(m²·MHz)) at 0 dBi",
            "Constellation": f"{self.satellite_count:,} satellites, each with an unwanted "
            f"e.i.r.p. of {span(eirps, _TENTHS)} dB(W/MHz)",
            "Trials": f"{trials.trials:,} observations, each {integration_s:,g} s long, in each "
            f"of {len(self.cells):,} sky cells",
        }
        counted = "the horizontal counts. There is no terrain,"
        if study.terrain:
            counted = "the terrain's horizon counts. There is no refraction of its path,"
        provenance.assumptions += [
            Notice(
                "m1583-free-space",
                f"By {EDITIONS[study.method]}, in free space and in the telescope's far field. "
                f"Every satellite above {counted} no atmosphere and no polarization loss.",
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
        self._enter_systems_and_avoidance()

    def _enter_systems_and_avoidance(self) -> None:
        provenance = self.provenance
        if len(self.systems) > 1:
            provenance.settings["Systems"] = ", ".join(each.name for each in self.systems)
            provenance.assume(
                Notice(
                    "m1583-systems-added",
                    f"The epfd of the {len(self.systems)} systems is added in each observation, "
                    "and the criterion applies to that aggregate. Each system's orbits are "
                    "counted from its own start time.",
                )
            )
        if avoidance := self.study.avoidance:
            provenance.settings["Boresight avoidance"] = avoidance.in_words
            provenance.assume(
                Notice(
                    "boresight-avoidance",
                    f"There is boresight avoidance: {avoidance.in_words}. The operator always "
                    "knows where the telescope points, and acts with no delay. Other satellites "
                    "do not emit more. This is not a part of the Recommendation.",
                )
            )

    def _refuse_too_much_work(self) -> None:
        observed_s = self.study.monte_carlo.trials * self.study.protection.integration_s
        in_view = sum(each.in_view for each in self.systems)
        work = in_view * observed_s * len(self.observatories) * len(self.cones_deg)
        if work > _MOST_SATELLITE_SECONDS:
            raise InputError(
                f"With about {in_view:,.0f} satellites in view, the study is "
                f"{work / _MOST_SATELLITE_SECONDS:,.1f} times the largest allowed. Lower "
                "monte_carlo.trials, or list fewer observatories"
                f"{' or cones' if self.study.avoidance else ''}."
            )

    def describe(self) -> Result:
        listed = self.observatories
        where = f"each of {len(listed)} observatories" if len(listed) > 1 else listed[0].name
        return build_result(
            self.provenance,
            f"A run would observe {len(self.cells):,} cells of the sky "
            f"{self.study.monte_carlo.trials:,} times each, under {self.satellite_count:,} "
            f"satellites, from {where}.",
            {},
        )

    def run(self) -> Result:
        places = zip(self.observatories, self.horizons_deg, strict=True)
        outcomes = [self._observe(observatory, horizon_deg) for observatory, horizon_deg in places]
        headline = {
            "edition": EDITIONS[self.study.method],
            "threshold_dbw_per_m2_mhz": round(self.threshold, 2),
        }
        reach_deg = max(each.reach_deg for each in self.systems)
        return report(outcomes, self.study, self.provenance, headline, reach_deg)

    def _observe(self, at: Observatory, horizon_deg: Floats | None) -> Outcome:
        study = self.study
        cells = self.cells if horizon_deg is None else self.cells.above(horizon_deg)
        chosen_deg = study.avoidance.cone_deg if study.avoidance else 0.0

        def judge(epfd: Floats, limit_percent: float = study.protection.max_percent) -> Outcome:
            losses = Losses(epfd, cells.solid_angle_deg2, study.monte_carlo.confidence_percent)
            return assess(at, cells, losses, self.threshold, limit_percent)

        own_percent = min(study.protection.max_percent, RA1513_PERCENT)
        totals: dict[float, Floats] = {}
        alone: dict[str, Outcome] = {}
        for system in self.systems:
            for cone_deg in self.cones_deg:
                # A system that does not avoid the boresight keeps its first trials for every cone.
                if system.avoids or cone_deg == 0:
                    epfd = self._trials(at, system, cells, horizon_deg, cone_deg)
                if cone_deg in totals:
                    totals[cone_deg] = power_sum([totals[cone_deg], epfd], axis=0)
                else:
                    totals[cone_deg] = epfd
                if cone_deg == chosen_deg and len(self.systems) > 1:
                    alone[system.name] = judge(epfd, own_percent)
        by_cone = {cone_deg: judge(total) for cone_deg, total in totals.items()}
        outcome = by_cone[chosen_deg]
        if alone:
            outcome = with_systems(outcome, alone, study.protection.max_percent)
        if study.avoidance:
            outcome = with_cones(outcome, by_cone)
        if horizon_deg is not None:
            table = pd.DataFrame({"azimuth_deg": AZIMUTHS_DEG, "elevation_deg": horizon_deg})
            outcome = replace(
                outcome,
                tables=outcome.tables | {"horizon": table.round(3)},
                warnings=outcome.warnings + check_barely_hidden(at, horizon_deg, self.systems),
            )
        return outcome

    def _trials(
        self,
        at: Observatory,
        system: System,
        cells: Cells,
        horizon_deg: Floats | None,
        cone_deg: float,
    ) -> Floats:
        """The mean epfd by trial and cell. One seed gives all systems and cones the same draws."""
        study = self.study
        site = Receiver(
            latitude=at.latitude,
            longitude=at.longitude,
            altitude_m=at.altitude_m,
            earth=system.earth,
        )
        reduction_db = study.avoidance.reduction_db if study.avoidance else 0
        observer = Observer(
            satellites=system.satellites,
            eirp=system.eirp,
            site=site,
            gains=tabulate(at.pattern, cone_deg, reduction_db),
            integration_s=study.protection.integration_s,
            horizon_deg=horizon_deg,
        )
        survey = Survey(observer=observer, cells=cells, span_s=self.span_s, seed=study.seed)
        label = f"Trials at {at.name}"
        if study.system:
            label += f", {system.name}"
        if cone_deg:
            label += f", cone of {cone_deg:g}°"
        return np.array(list(self.workers.map(survey, range(study.monte_carlo.trials), label)))
