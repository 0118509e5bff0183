"""The interferer's planned sites, each on its exact path."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from geokit.analysis.greatest_height import greatest_height_m
from geokit.analysis.verdicts import name_verdicts, rounded_down
from geokit.arrays import Floats, Integers
from geokit.errors import InputError, blame
from geokit.inputs.tables.layout import SITE_LOSSES
from geokit.methods.separation.cases import Case
from geokit.methods.separation.config import PlannedSitesSection
from geokit.methods.separation.listed import ListedEmissions
from geokit.methods.separation.sources import Source
from geokit.result import Layer, Notice
from geokit.result.builder import Findings
from geokit.result.notices import with_code
from geokit.result.phrases import count, some
from geokit.scenario.columns import Columns
from geokit.scenario.site import Site
from geokit.scenario.site_losses import SiteLosses
from geokit.scenario.unread_columns import account_for_unread

MOST_SITES = 20_000
# The search for a height that passes ends here, or at the greatest height of the study.
_TALLEST_M = 300.0
_STEPS_PER_BEAMWIDTH = 8


class PlannedSites:
    """A list of sites. One with no height takes the worst of the interferer's `heights_m`."""

    def __init__(
        self, section: PlannedSitesSection, cases: list[Case], heights_m: list[float]
    ) -> None:
        site = cases[0].site
        with blame("planned_sites"):
            listed = section.read(
                site.provenance, site.scenario, role="transmitter", further=SITE_LOSSES
            )
            account_for_unread(listed, "the list", "transmitter", SITE_LOSSES, site.provenance)
            self._sites = sites = Columns(listed.stations, section.decimal_mark)
            self._listed = ListedEmissions(sites)
            # Of such columns, those that could change the answer were refused just now.
            unread = with_code(listed.warnings, "column-unread")
            site.provenance.warnings = [x for x in site.provenance.warnings if x not in unread]
            if len(sites) > MOST_SITES:
                raise InputError(f"There are {len(sites):,}, and the limit is {MOST_SITES:,}.")
            self._azimuth_deg, self._distance_m = site.grid.plane.sight(
                sites.longitude, sites.latitude
            )
            own_m = sites["height_m"]
            self._heights_m = np.unique(
                [np.where(np.isnan(own_m), each, own_m) for each in heights_m], axis=0
            )
            if (far := self._distance_m > 1000 * site.longest_km).any():
                raise InputError(
                    f"These are over {site.longest_km:,.0f} km from the site: "
                    f"{some(sites.names[far])}. Check that latitude and longitude are not swapped."
                )
            wide = site.reaching(float(self._distance_m.max()))
            self._cases = [
                replace(case, site=wide.retuned(case.band.frequency_ghz)) for case in cases
            ]
            for case in self._cases:
                case.site.check_heights(self._heights_m)
            self._emissions = [
                [self._listed.of(row, case.emission) for row in range(len(sites))] for case in cases
            ]
            self._spare_db = [
                np.array([case.band.spare_db(each) for each in emissions])
                for case, emissions in zip(cases, self._emissions, strict=True)
            ]
        self._losses = SiteLosses(sites)
        self._tallest_m = min(
            max(_TALLEST_M, self._heights_m.max()), site.model.transmitter_heights_m[1]
        )
        self._state(site)

    def add_to(self, findings: Findings) -> list[Source]:
        """Returns what the sites give together in each band."""
        sites, frames, sources = self._sites, [], []
        for index, case in enumerate(self._cases):
            frames.append(frame := self._in_band(index))
            margin_db, row = frame["margin_db"].to_numpy(), int(frame["margin_db"].argmin())
            sources.append(
                Source.of_places(
                    name=count(len(sites), "planned site"),
                    case=case,
                    excess_db=-margin_db,
                    worst_name=sites.names[row],
                    worst_place=(sites.latitude[row], sites.longitude[row]),
                    worst_height_m=frame["height_m"][row],
                )
            )
        by_band = pd.concat(frames).sort_values("margin_db", kind="stable")
        worst = by_band[~by_band.index.duplicated()].sort_index()
        # A site's height must suit every band, and NaN means that none does.
        worst["max_height_m"] = np.min([each["max_height_m"] for each in frames], axis=0)
        for table in (worst, by_band):
            table["margin_db"] = rounded_down(table["margin_db"].to_numpy())
        findings.tables["planned_sites"] = worst.assign(
            latitude=sites.latitude.round(6),
            longitude=sites.longitude.round(6),
        )
        if len(frames) > 1:
            findings.tables["planned_sites_by_band"] = by_band.reset_index(drop=True)
        findings.layers["planned_sites"] = Layer(
            features=sites.frame[["geometry"]].assign(**worst),
            title="Planned sites",
            kind="station",
            class_column="verdict",
        )
        findings.results["planned_sites_failing"] = int((worst["margin_db"] < 0).sum())
        findings.results["planned_site_count"] = len(sites)
        return sources

    def _in_band(self, index: int) -> pd.DataFrame:
        case, rows = self._cases[index], np.arange(len(self._sites))
        excess_db = np.array([self._excess_db(index, rows, each) for each in self._heights_m])
        margin_db = -excess_db.max(axis=0)
        failing_m = np.where(excess_db > 0, self._heights_m, self._tallest_m).min(axis=0)
        beam_deg = case.station(self._tallest_m).levels().beam.elevation_width_deg
        greatest_m = greatest_height_m(
            partial(self._excess_db, index),
            max(1.0, case.site.model.transmitter_heights_m[0]),
            failing_m,
            self._distance_m * np.radians(beam_deg) / _STEPS_PER_BEAMWIDTH,
        )
        emissions = self._emissions[index]
        allowed = rounded_down(np.array([each.level for each in emissions]) + margin_db)
        quantities = np.array([each.quantity for each in emissions])
        return pd.DataFrame(
            {
                "name": self._sites.names,
                "verdict": name_verdicts(margin_db < 0, np.zeros(len(rows), bool)),
                "margin_db": margin_db,
                "band": case.name,
                "distance_km": (self._distance_m / 1000).round(3),
                "azimuth_deg": self._azimuth_deg.round(1),
                "height_m": self._heights_m[excess_db.argmax(axis=0), rows],
                "max_height_m": greatest_m,
                **{
                    f"max_{quantity}": np.where(quantities == quantity, allowed, np.nan)
                    for quantity in dict.fromkeys(quantities)
                },
            }
        )

    def _excess_db(self, index: int, rows: Integers, height_m: Floats) -> Floats:
        case, distance_m = self._cases[index], self._distance_m[rows]
        # The paths bring their own heights.
        on_paths = case.station(float(height_m[0])).levels().on_paths
        excess_db = case.site.measure_exactly(
            on_paths, self._azimuth_deg[rows], distance_m, height_m
        )
        losses_db = self._losses.terms(rows, case.band.frequency_ghz, distance_m / 1000)
        return excess_db + self._spare_db[index][rows] - case.spare_db - sum(losses_db.values())

    def _state(self, site: Site) -> None:
        sites, provenance, own = self._sites, site.provenance, self._listed.has_own
        provenance.settings["Planned sites"] = f"{len(sites):,}"
        if own.any():
            provenance.settings["Planned sites"] += f"; {own.sum():,} with their own emission"
        provenance.assume(
            Notice(
                "planned-sites-whole-emission",
                "Each planned site radiates its whole emission towards the victim, in each band, "
                "whatever antenna or frequency its row gives. A row's bandwidth counts only with "
                "its own e.i.r.p. or density. A site with no height takes the worst of the "
                f"study's. Heights that would pass are sought up to {self._tallest_m:g} m.",
            )
        )
