"""The method `M.1642`: the aggregate epfd of RNSS systems at an aircraft, in 1 164-1 215 MHz."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.layers import peak_layer, peak_view, zone_of_cells
from geokit.arrays import finite
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.interference.budget import power_sum
from geokit.interference.itu.m1642 import BAND_MHZ, EDITION
from geokit.interference.itu.m1642 import LIMIT_DBW_PER_M2_MHZ as LIMIT
from geokit.methods.m1642.config import NavigationStudy
from geokit.methods.m1642.joint import JointSimulation
from geokit.methods.m1642.system import System
from geokit.result import Conclusion, Curve, Notice, Result, Series
from geokit.result.builder import build_result
from geokit.result.judgement import withhold_pass
from geokit.result.phrases import count, say_against, say_excess, span
from geokit.workers import Workers

_UNIT = "dB(W/(m²·MHz))"
_MOST_TERMS, _MOST_CELLS = 3_000_000_000, 300_000


class NavigationFlux(Method):
    study_type = NavigationStudy

    def __init__(self, study: NavigationStudy, workers: Workers) -> None:
        self.study, self.provenance, self.workers = study, study.provenance(), workers
        provenance = self.provenance
        provenance.settings |= {
            "Method": f"{EDITION}, at {span(BAND_MHZ)} MHz",
            "Systems": ", ".join(s.name for s in study.system),
        }
        self.grid = study.grid.make(provenance, cell_deg=2)
        if self.grid.cell_deg < 0.25 or math.prod(self.grid.shape) > _MOST_CELLS:
            raise InputError(
                f"grid.cell_deg must be 0.25 or more, and leave {_MOST_CELLS:,} cells at most."
            )
        self.systems = []
        for section in study.system:
            with blame(f'system "{section.name}"'):
                self.systems.append(System(section, study.search.step_deg, self.grid, provenance))
        self.terms = sum(each.terms for each in self.systems)
        if self.terms > _MOST_TERMS:
            raise InputError(
                f"The run would add {self.terms:,} terms, and the limit is {_MOST_TERMS:,}. Make "
                "grid.cell_deg or search.step_deg larger."
            )
        self.joint = JointSimulation(study.joint, self.systems, provenance) if study.joint else None
        provenance.assumptions += [
            Notice(
                "m1642-search",
                f"By {EDITION}, for an aircraft at 12,192 m above each cell's centre, over one "
                f"orbit in steps of {study.search.step_deg:g}°. Satellites that are not "
                "geosynchronous give their highest epfd of a latitude at every longitude.",
            ),
            Notice(
                "m1642-maxima-added",
                "The systems' maxima are added, though they need not occur at the same time.",
            ),
            Notice(
                "m1642-spectrum",
                "A spectrum is interpolated linearly in dB, and keeps its end values beyond its "
                "ends. A system with none has its full power in every megahertz.",
            ),
        ]

    def describe(self) -> Result:
        quick = [
            f" {each.section.name}: a quick estimate of {level:.2f} {_UNIT}."
            for each in self.systems
            if math.isfinite(level := each.estimate["quick_estimate_dbw_per_m2_mhz"])
        ]
        return build_result(
            self.provenance, f"A run would add {self.terms:,} terms.{''.join(quick)}", {}
        )

    def _check_pass(self, margin_db: float, partial_map: bool) -> None:
        """A search can only understate the peak."""
        if partial_map:
            self.provenance.warn(
                Notice(
                    "not-assessed-beyond-bounds",
                    "Only part of the world was searched, and the limit may be exceeded elsewhere.",
                    "For a verdict, remove grid.bounds.",
                )
            )
        coarse = self.study.search.step_deg > 1 or self.grid.cell_deg > 2
        if margin_db < (3 if coarse else 1):
            self.provenance.warn(
                Notice(
                    "peak-between-samples",
                    f"The margin is only {margin_db:.2f} dB, and a higher peak may lie between "
                    "the map's cells or the time steps.",
                    "Confirm it with a smaller grid.cell_deg and search.step_deg.",
                )
            )

    def _conclude(self, peak: float, partial_map: bool) -> tuple[Conclusion, str]:
        criterion = (
            f"Aggregate epfd of {LIMIT} dB(W/m²) in any 1 MHz from all RNSS systems in the band "
            f"(Resolution 609, {EDITION}), of which this study has {len(self.systems):,}"
        )
        answer = (
            f"The aggregate epfd of the study's {count(len(self.systems), 'RNSS system')} at an "
            f"aircraft reaches {peak:.2f} {_UNIT}{' on this map' if partial_map else ''}. This is "
            f"{say_against(LIMIT - peak, 2)} the limit of "
            f"{LIMIT} {_UNIT} ({EDITION})."
        )
        if peak > LIMIT:
            conclusion = Conclusion(
                verdict="not-compliant",
                criterion=criterion,
                next_step="Ask the RNSS operators to agree on a reduction of the aggregate epfd by "
                f"at least {say_excess(peak - LIMIT)}.",
            )
        else:
            conclusion = Conclusion(
                verdict="compliant",
                criterion=criterion,
                next_step="Confirm that the study includes every RNSS system in the band, and "
                "record that the limit is met.",
            )
        return withhold_pass(
            conclusion,
            answer,
            self.provenance.warnings,
            "not-assessed-beyond-bounds",
            "peak-between-samples",
            "orbit-periods-differ",
            "shells-drift",
            "joint-simulation-above-sum",
            "satellites-without-position",
        )

    def run(self) -> Result:
        grid, provenance, sections = self.grid, self.provenance, self.study.system
        maps = np.array([each.highest(provenance, self.workers) for each in self.systems])
        # A sum of powers that are linear in dB is highest at a corner of some spectrum.
        corners_mhz = np.clip([f for each in sections for f in each.spectrum_mhz], *BAND_MHZ)
        band_mhz = np.union1d(corners_mhz, np.arange(BAND_MHZ[0], BAND_MHZ[1] + 1.0))
        worst, peaks = np.full(grid.shape, -np.inf), np.empty(len(band_mhz))
        for index, frequency_mhz in enumerate(band_mhz):
            factors_db = np.array([each.factor_db(frequency_mhz) for each in sections])
            total = power_sum(maps + factors_db[:, None, None], axis=0)
            worst, peaks[index] = np.maximum(worst, total), total.max()
        if not math.isfinite(peak := float(peaks.max())):
            raise InputError("No satellite is seen from the map. Widen grid.bounds.")
        joint = self.joint.run(grid, worst, band_mhz, self.workers) if self.joint else None
        if joint:
            # What the simulation met did occur, so the search must not report less.
            worst[joint.cells] = np.maximum(worst[joint.cells], joint.by_place)
            peaks = np.maximum(peaks, joint.by_frequency)
            peak = float(peaks.max())
        partial_map = bool(grid.edge().any())
        if peak <= LIMIT:
            self._check_pass(LIMIT - peak, partial_map)
        zone, area_km2 = zone_of_cells(grid, worst > LIMIT, provenance, "epfd limit exceeded")
        view, place = peak_view(grid, worst, grid.cell_deg, "Area around the highest epfd")
        results: dict[str, Any] = {
            "edition": EDITION,
            "max_epfd_dbw_per_m2_mhz": round(peak, 2),
            "limit_dbw_per_m2_mhz": LIMIT,
            "margin_db": round(LIMIT - peak, 2),
            **place,
            "area_over_km2": area_km2,
        }
        if np.ptp(peaks):
            results["worst_frequency_mhz"] = float(band_mhz[peaks.argmax()])
        labels = {"unit": _UNIT, "marks": {"Limit": LIMIT}}
        rasters = {"epfd": grid.raster(worst, title="Highest aggregate epfd", **labels)}
        rows, latitudes = [], {"all": worst.max(axis=1)}
        for number, (system, values) in enumerate(zip(self.systems, maps, strict=True), 1):
            name = system.section.name
            rows.append({"name": name, "max_epfd_dbw_per_m2_mhz": values.max(), **system.estimate})
            if len(maps) > 1 and np.isfinite(values).any():
                rasters[f"epfd_{number}"] = grid.raster(
                    values, title=f"Highest epfd of {name}", **labels
                )
                latitudes[f"system_{number}"] = values.max(axis=1)
        north = grid.latitude[:, 0]
        columns = {f"{key}_dbw_per_m2_mhz": each for key, each in latitudes.items()}
        by_latitude = pd.DataFrame({"latitude": north, **columns})
        curve = partial(Curve, y_label=f"epfd, {_UNIT}", y_marks={"Limit": LIMIT})
        lines = [
            Series(name=raster.title, x=north, y=finite(each))
            for raster, each in zip(rasters.values(), latitudes.values(), strict=True)
        ]
        spectrum = [Series(name="All systems", x=band_mhz, y=peaks)]
        if joint:
            spectrum.append(
                Series(name="Joint simulation", x=band_mhz, y=finite(joint.by_frequency))
            )
        conclusion, answer = self._conclude(peak, partial_map)
        worst_point = peak_layer(
            place,
            "Highest epfd",
            f"{say_against(LIMIT - peak, 2)} the limit",
            epfd_margin_db=results["margin_db"],
        )
        tables = {"systems": pd.DataFrame(rows), "by_latitude": by_latitude}
        curves = {
            "by_latitude": curve(
                title="Highest epfd by latitude", x_label="Latitude, °", series=lines
            ),
            "by_frequency": curve(
                title="Highest epfd by frequency", x_label="Frequency, MHz", series=spectrum
            ),
        }
        if joint:
            answer += f" {joint.finding}"
            results |= joint.results
            tables["joint_simulation"] = joint.table
            curves |= joint.curves
        return build_result(
            provenance,
            answer,
            results,
            conclusion=conclusion,
            rasters=rasters,
            layers={"over_limit": zone, "worst_place": view, "worst_point": worst_point},
            tables={
                name: frame.replace(-np.inf, np.nan).round(3) for name, frame in tables.items()
            },
            curves=curves,
        )
