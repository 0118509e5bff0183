"""The aggregate at a spacecraft, for each place that it may be above."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from geokit.analysis.layers import peak_layer, view_layer, zone_of_cells
from geokit.analysis.world_peak import bounds_of, highest_cell, with_narrow_parts
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.plane import KM_PER_DEG, name_position
from geokit.geo.sphere import apart_deg
from geokit.geo.world import WHOLE_WORLD
from geokit.interference.beneath import check_terms, sum_beneath
from geokit.interference.budget import received_level, to_decibels, to_power
from geokit.interference.itu.sa1154 import cap_level
from geokit.interference.peak_beneath import Peak, peak_beneath
from geokit.methods.sa1154.config import (
    EDITION,
    GROUND_SECTIONS,
    VICTIMS,
    ScienceStudy,
    SpacecraftSection,
    check_frequency,
    say_criterion,
)
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import free_space_loss_db
from geokit.result import Conclusion, Notice, Result
from geokit.result.builder import build_result
from geokit.result.judgement import withhold_pass
from geokit.result.notices import with_code
from geokit.result.phrases import round_up, say_against, say_excess
from geokit.scenario.population import shipped_population_points
from geokit.workers import Workers

# The search for the worst place ends within this of the peak.
_TOLERANCE_DB = 0.02


class FromOrbit:
    def __init__(self, study: ScienceStudy, section: SpacecraftSection, workers: Workers) -> None:
        self._study, self._section, self.provenance = study, section, study.provenance()
        self.workers = workers
        for key in GROUND_SECTIONS:  # A spacecraft's study would refuse them.
            del self.provenance.study[key]
        limit, frequency_ghz = VICTIMS[section.kind]
        self._limit = (
            limit if section.threshold_dbw_per_mhz is None else section.threshold_dbw_per_mhz
        )
        self._frequency_ghz = section.frequency_ghz or frequency_ghz
        self._overhead = Overhead(altitude_km=section.altitude_km)
        self._reach_deg = float(self._overhead.at_elevation(0).central_deg)
        self.provenance.settings["Victim"] = (
            f"A {section.words} at {section.altitude_km:,g} km, with {section.gain_dbi:g} dBi at "
            f"{self._frequency_ghz:g} GHz; criterion {self._limit:g} dB(W/MHz)"
        )
        check_frequency(self._frequency_ghz, "spacecraft.frequency_ghz", self.provenance)
        with blame("spacecraft"):
            self._grid = section.grid.make(self.provenance)
        with blame("population"):
            # Within a tenth of the altitude, where someone stands matters little.
            bin_deg = min(section.altitude_km / (10 * round(KM_PER_DEG)), 0.5)
            if study.population is None:
                self._population = shipped_population_points(bin_deg, self.provenance)
            else:
                self._population = study.population.build(self.provenance).over_the_world(bin_deg)
        check_terms(self._grid, len(self._population.people), self._reach_deg)
        self.provenance.assume(
            Notice(
                "sa1154-free-space-paths",
                f"Paths have the loss of free space and {study.emitter.environment_loss_db:g} dB "
                f"more, down to the horizon of a sphere of {self._overhead.radius_km:g} km. The "
                "receiver has one gain towards all of it. The map's levels are for the centre of "
                "each cell. The highest level is also searched for between them.",
            )
        )

    def describe(self) -> Result:
        people = self._population.people.sum()
        return build_result(
            self.provenance, f"A run would sum the emitters of {people:,.0f} people.", {}
        )

    def run(self) -> Result:
        grid, points, emitter = self._grid, self._population, self._study.emitter
        density = emitter.density_dbw_per_mhz - emitter.environment_loss_db
        active = points.people * emitter.per_person
        gains = sum_beneath(
            grid,
            latitude=points.latitude,
            longitude=points.longitude,
            weight=active,
            reach_deg=self._reach_deg,
            workers=self.workers,
            factor=self._path_gain,
        )
        peak = self._search(highest_cell(grid, gains), bounds_of(grid))
        if not peak.value:
            raise InputError(
                "No emitter is in view from above the map. Check spacecraft.grid.bounds."
            )
        level, worst, place = self._level(gains), float(self._level(peak.value)), peak.place
        over = level > self._limit
        if worst > self._limit:
            over = with_narrow_parts(grid, over, peak.latitude, peak.longitude, self.provenance)
        in_world = self._look_beyond_map(peak) if grid.edge().any() else peak
        zone, area_km2 = zone_of_cells(
            grid, over, self.provenance, "Criterion exceeded at a spacecraft above"
        )
        view = view_layer(place, self._reach_deg, "Spacecraft's view at the highest level")
        seen = active[
            apart_deg(points.latitude, points.longitude, *place.values()) <= self._reach_deg
        ].sum()
        even = cap_level(
            density, count=seen, overhead=self._overhead, frequency_ghz=self._frequency_ghz
        )
        results = {
            "edition": EDITION,
            "threshold_dbw_per_mhz": self._limit,
            "max_interference_dbw_per_mhz": round(worst, 2),
            "margin_db": round(self._limit - worst, 2),
            **place,
            "emitters_in_view": round(float(seen)),
            "closed_form_dbw_per_mhz": round(even + self._section.gain_dbi, 2),
            "area_over_km2": area_km2,
        }
        highest = float(self._level(in_world.value))
        conclusion, answer = self._conclude(highest)
        raster = grid.raster(
            level,
            title="Aggregate interference at the spacecraft",
            unit="dB(W/MHz)",
            description="With the spacecraft above the cell. Blank where no emitter is in view",
            marks={"Criterion": self._limit},
        )
        worst_point = peak_layer(
            in_world.place,
            "Highest aggregate",
            f"{say_against(self._limit - highest)} the criterion",
            aggregate_margin_db=round(self._limit - highest, 2),
        )
        return build_result(
            self.provenance,
            answer,
            results,
            conclusion=conclusion,
            rasters={"interference": raster},
            layers={"over_limit": zone, "worst_place": view, "worst_point": worst_point},
        )

    def _conclude(self, highest: float) -> tuple[Conclusion, str]:
        """`highest` is the aggregate at the worst place in the world, on the map or not."""
        section, excess_db = self._section, highest - self._limit
        limit = say_criterion(section.kind, self._limit)
        criterion = f"Aggregate interference of {limit}"
        answer = (
            f"The aggregate interference at a {section.words} at {section.altitude_km:,g} km "
            f"reaches {round_up(highest) if excess_db > 0 else highest:.1f} dB(W/MHz). "
            f"This is {say_against(-excess_db)} the protection criterion of {limit}."
        )
        if excess_db > 0:
            step = (
                "Do not authorize this mobile system in the band unless its aggregate e.i.r.p. "
                f"density is reduced by at least {say_excess(excess_db)}."
            )
            if with_code(self.provenance.warnings, "default-population"):
                step += (
                    " That may be too little, as the study has only about half of the world's "
                    "people: repeat it with the whole population."
                )
            conclusion = Conclusion(verdict="not-compliant", criterion=criterion, next_step=step)
        else:
            conclusion = Conclusion(
                verdict="compliant",
                criterion=criterion,
                next_step="Confirm that the study includes the long-term worldwide deployment "
                "(recommends 4) before authorizing the system.",
            )
        return withhold_pass(
            conclusion,
            answer,
            self.provenance.warnings,
            "default-population",
            "frequency-out-of-band",
        )

    def _level(self, gains: ArrayLike) -> Floats:
        emitter = self._study.emitter
        density = emitter.density_dbw_per_mhz - emitter.environment_loss_db
        return received_level(density, loss_db=-to_decibels(gains), gain_dbi=self._section.gain_dbi)

    def _search(self, known: Peak, bounds: Sequence[float]) -> Peak:
        points = self._population
        return peak_beneath(
            known,
            latitude=points.latitude,
            longitude=points.longitude,
            weight=points.people * self._study.emitter.per_person,
            reach_deg=self._reach_deg,
            factor=self._path_gain,
            bounds=bounds,
            tolerance=float(to_power(_TOLERANCE_DB)) - 1,
        )

    def _look_beyond_map(self, on_map: Peak) -> Peak:
        """The worst place in the world, since a spacecraft does not keep to the map."""
        peak = self._search(on_map, WHOLE_WORLD)
        excess_db = float(self._level(peak.value)) - self._limit
        if excess_db > 0 and peak.value > on_map.value:
            self.provenance.warn(
                Notice(
                    "exceeded-beyond-bounds",
                    f"Beyond the map, the criterion is exceeded by {excess_db:.1f} dB, above "
                    f"{name_position(peak.latitude, peak.longitude, 1)}.",
                    "Widen spacecraft.grid.bounds.",
                )
            )
        return peak

    def _path_gain(self, central_deg: Floats) -> Floats:
        range_m = 1000 * self._overhead.at_central(central_deg).range_km
        return to_power(-free_space_loss_db(range_m, self._frequency_ghz))
