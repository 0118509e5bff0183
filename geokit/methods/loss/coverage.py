"""The coverage of the site's transmitter: its level map, and the area and people it serves."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.layers import shape_layer
from geokit.analysis.level_map import QUANTITIES
from geokit.analysis.people_in_cells import PeopleInCells
from geokit.analysis.zones import round_km2, trace_zone, zone_at_radius
from geokit.errors import blame
from geokit.methods.loss.config import LossStudy
from geokit.methods.loss.coverage_words import (
    enter_service,
    say_caveats,
    say_conditions,
    say_threshold,
)
from geokit.result import Layer, Notice, Raster
from geokit.result.builder import Findings
from geokit.result.conclusion import Conclusion
from geokit.result.notices import with_code
from geokit.result.phrases import say_km2
from geokit.scenario.site import Site

_RASTER_NAMES = {"field_dbuv_per_m": "field_strength", "power_dbw": "received_power"}
# From this share of a covered area, the places in it that fall short are a warning.
_NOTABLE_SHORTFALL = 0.1
_MOST_IN_ANSWER = 3


class Coverage:
    """The coverage part of a `loss` study. Making one reads and checks its inputs."""

    def __init__(self, study: LossStudy, site: Site) -> None:
        assert study.coverage is not None
        self._study, self._site = study, site
        self._service = service = study.coverage.build(site, study.loss.height_m)
        self._title, self._unit = QUANTITIES[service.quantity]
        self._conditions = say_conditions(service, study.propagation)
        enter_service(service, study.propagation)
        self._people = None
        if study.population:
            population = replace(
                study.population.build(site.provenance),
                effect_of_gaps="understates the population covered",
            )
            with blame("population"):
                self._people = PeopleInCells(site, population)
            words = (
                f"People are counted in squares of {self._people.square_m:g} m, and are spread "
                "evenly over each."
            )
            site.provenance.assume(Notice("population-squares", words))

    @property
    def plan(self) -> str:
        """What a run would do, as a sentence."""
        words = f"It would map the {self._title.lower()} {self._conditions}"
        if self._service.thresholds:
            found = "area and the population" if self._people else "area"
            words += f", and find the {found} with at least {self._say_thresholds()}"
        return f"{words}."

    @property
    def conclusion(self) -> Conclusion:
        if not self._service.thresholds:
            return Conclusion(
                verdict="no-criterion",
                criterion="None: the study sets no threshold of coverage",
                next_step="Compare the map with the minimum field strength of the service.",
            )
        return Conclusion(
            verdict="no-criterion",
            criterion=f"{self._title} of at least {self._say_thresholds()} (set in the study)",
            next_step="Compare the coverage with what the licence or the plan requires.",
        )

    def run(self) -> Findings:
        service, site = self._service, self._site
        level = service.level_map
        findings = Findings({"model": site.model.edition, "eirp_dbw": round(service.eirp_dbw, 2)})
        findings.rasters[_RASTER_NAMES[service.quantity]] = self._raster()
        lead = (
            f"Within {self._study.grid.radius_km:g} km of {site.name}, the {self._title.lower()} "
            f"at {site.frequency_ghz:g} GHz by {site.model.edition}"
        )
        caveats = say_caveats(site.provenance.limit_shares.warnings())
        if not service.thresholds:
            findings.sentences.append(
                f"{lead} ranges from {np.nanmin(level):.0f} to {np.nanmax(level):.0f} "
                f"{self._unit}, {self._conditions}."
            )
            findings.sentences += caveats
            return findings
        everyone = self._people.within(np.isfinite(level)) if self._people else 0.0
        rows = []
        for threshold in service.thresholds:
            row, layer = self._covered(threshold, everyone)
            name = f"coverage_{threshold:g}".replace("-", "minus_").replace(".", "_")
            findings.layers[name] = layer
            rows.append(row)
        self._check_cells(rows)
        if self._people:
            findings.results["population_within_radius"] = _whole(everyone)
        findings.results["coverage"] = rows
        findings.tables["coverage"] = pd.DataFrame(rows)
        findings.sentences += [f"{lead} is predicted {self._conditions}.", *caveats]
        findings.sentences += map(self._say_row, rows[:_MOST_IN_ANSWER])
        return findings

    def _raster(self) -> Raster:
        service, site = self._service, self._site
        names = [f"Threshold {number + 1}" for number in range(len(service.thresholds))]
        return site.raster(
            service.level_map,
            title=f"{self._title} at {service.receiver_height_m:g} m",
            unit=self._unit,
            description=(
                f"The level that {site.name} reaches or exceeds {self._conditions}, at "
                f"{site.frequency_ghz:g} GHz ({site.model.edition})"
            ),
            marks=dict(
                zip(["Threshold"] if len(names) == 1 else names, service.thresholds, strict=True)
            ),
            is_wanted_signal=True,
        )

    def _covered(self, threshold: float, everyone: float) -> tuple[dict[str, Any], Layer]:
        service, provenance = self._service, self._site.provenance
        cells, level = service.covered(threshold), say_threshold(service, threshold)
        zone = trace_zone(self._site.grid, cells)
        if not cells.any():
            words = f"No cell reaches {level}, so nothing is covered at that threshold."
            remedy = "Check the units of the power and the threshold."
            provenance.warn(Notice("coverage-empty", words, remedy, for_operator=True))
        if zone.cut_off:
            provenance.warn(zone_at_radius(f"The coverage at {level}"))
        row: dict[str, Any] = {
            service.quantity: threshold,
            "area_km2": zone.area_km2,
            "land_area_km2": round_km2(zone.area_km2 * service.land_share(cells)),
        }
        if self._people:
            people = self._people.within(cells)
            row["population"] = _whole(people)
            # With gaps in the data the whole is not known, so no share of it is claimed.
            is_known = everyone and not with_code(provenance.warnings, "population-data-missing")
            row["population_percent"] = _whole(1000 * people / everyone) / 10 if is_known else None
        row["cut_off"] = zone.cut_off
        layer, _ = shape_layer(
            zone.shape,
            f"Coverage at {level}",
            cut_off=zone.cut_off,
            columns={key: each for key, each in row.items() if key != "cut_off"},
            description=f"The cells that reach this {self._title.lower()} {self._conditions}.",
            # Hatched over one another, the areas would hide the map. The raster marks them all.
            visible=threshold == service.thresholds[0],
        )
        return row, layer

    def _check_cells(self, rows: list[dict[str, Any]]) -> None:
        """Say how much of the covered area is there only because a cell has one value."""
        service, site = self._service, self._site
        found = [(*service.shortfall(each), each) for each in service.thresholds]
        for row, (share, places, _) in zip(rows, found, strict=True):
            row["below_by_exact_paths_percent"] = round(100 * share, 1) if places else None
        share, places, threshold = max(found)
        if not places:
            return
        is_worst = site.subcells is not None
        notice = Notice(
            "coverage-shortfall",
            f"By exact paths to {places:,} random places in it, about {100 * share:.2g} % of the "
            f"area covered at {say_threshold(service, threshold)} is below that level.",
            "Make grid.cell_m smaller." if is_worst else 'Set grid.cell_value = "worst".',
        )
        if share >= _NOTABLE_SHORTFALL:
            site.provenance.warn(notice)
        else:
            site.provenance.assume(Notice(notice.code, notice.sentence))

    def _say_thresholds(self) -> str:
        *first, last = (say_threshold(self._service, each) for each in self._service.thresholds)
        return f"{', '.join(first)} or {last}" if first else last

    def _say_row(self, row: dict[str, Any]) -> str:
        level = say_threshold(self._service, row[self._service.quantity])
        if not row["area_km2"]:
            return f"It reaches {level} in no cell."
        words = f"It reaches {level} over {say_km2(row['area_km2'], at_least=row['cut_off'])}"
        if row["land_area_km2"] < 0.99 * row["area_km2"]:
            words += f" ({say_km2(row['land_area_km2'], at_least=row['cut_off'])} of land)"
        if not self._people:
            return f"{words}."
        has_gaps = row["population_percent"] is None
        at_least = "at least " if row["cut_off"] or has_gaps else ""
        words += f", with {at_least}{row['population']:,} people"
        if has_gaps:
            return f"{words}."
        return f"{words}, {row['population_percent']:g} % of those within the radius."


def _whole(number: float) -> int:
    """Rounded down, so that nearly everyone never reads as 100 %."""
    return math.floor(round(number, 6))
