"""Each transmitter's verdict, from its worst points and from what is left open about it."""

from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.border_check import BorderCheck
from geokit.analysis.countries import TOO_NEAR_M, coarse_borders_warning
from geokit.analysis.mast_search import EXACT_WITHIN_DB, REMEDY_SPARE_DB
from geokit.analysis.neighbours import BORDER
from geokit.analysis.triggers import Trigger, TriggerScope
from geokit.analysis.unassessed import ELEVATION_ADVICE, Reasons
from geokit.analysis.verdicts import rounded_down
from geokit.arrays import Booleans
from geokit.findings.peaks import MOST_NAMED, Peak, say_judged
from geokit.geo.plane import ELLIPSOID
from geokit.result import Notice
from geokit.result.builder import final_notices
from geokit.result.notices import with_code
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.result.station_verdicts import NOT_ASSESSED, NOT_REQUIRED, REQUIRED
from geokit.scenario.contradictions import CONTRADICTIONS
from geokit.scenario.interferers import Interferers
from geokit.terrain.tiles import name_tiles, tiles_at

_TIGHT = "its margin allows for terrain or a tilt that is not known"
_OUT_OF_REACH = "no line is within its reach"


class Judgement:
    """What a check has found, by station.

    Attributes:
        peaks: Each station's worst point for each trigger and neighbour, the worst first.
        limit_column: The name of the trigger level's column there.
        columns: For the table of transmitters.
    """

    def __init__(
        self,
        check: BorderCheck,
        transmitters: Interferers,
        triggers: list[Trigger],
        scope: TriggerScope,
        provenance: Provenance,
        *,
        borders_are_coarse: bool,
        far_from_home: Booleans,
    ) -> None:
        self._check, self._interferers, self._provenance = check, transmitters, provenance
        self.quantity = triggers[0].measurement.quantity
        self.limit_column = f"trigger_{self.quantity.partition('_')[2]}"
        limits = np.array([each.level for each in triggers], float)[check.peaks["trigger"]]
        found = check.peaks.assign(limit=limits, room_db=limits - check.peaks["possible"])
        self.peaks = self._tabulate(found[np.isfinite(found["level"])], triggers)
        self.reasons = Reasons(len(transmitters))
        self._mark_unknown_levels(found[(found["room_db"] < 0) & (found["level"] <= limits)])
        self._mark_missing_triggers(scope)
        if not borders_are_coarse:
            self._mark_missing_lines(triggers, scope)
        self._mark_near_borders(borders_are_coarse)
        self._mark_weak_inputs()
        self._mark_partial_sums(triggers, scope)
        self._mark("it is far outside the home country", far_from_home)
        self.columns = self._judge(found)

    def say(self, peak: Peak) -> str:
        summed = peak["transmitters_summed"]
        called = f"sum of {summed} transmitters" if summed > 1 else "single-entry level"
        return say_judged(peak, self.quantity, peak[self.limit_column], called)

    def _tabulate(self, found: pd.DataFrame, triggers: list[Trigger]) -> pd.DataFrame:
        found = found.sort_values("level", ascending=False, kind="stable")
        found = found.drop_duplicates(["row", "trigger", "neighbour"])
        transmitters, rows = self._interferers, found["row"].to_numpy()
        place = found["longitude"].to_numpy(), found["latitude"].to_numpy()
        bearing_deg, _, distance_m = ELLIPSOID.inv(
            transmitters.longitude[rows], transmitters.latitude[rows], *place
        )
        lines = [f"{each.inside_km:g} km inside" if each.inside_km else BORDER for each in triggers]
        table = pd.DataFrame(
            {
                "transmitter": transmitters.names[rows],
                "place": found["neighbour"].to_numpy(),
                "line": np.array(lines, object)[found["trigger"]],
                self.quantity: found["level"].to_numpy().round(2),
                self.limit_column: found["limit"].to_numpy(),
                "margin_db": rounded_down((found["limit"] - found["level"]).to_numpy()),
                "distance_km": (distance_m / 1000).round(3),
                "bearing_deg": (bearing_deg % 360).round(1),
                "latitude": place[1].round(6),
                "longitude": place[0].round(6),
                "transmitters_summed": found["summed"].to_numpy(),
                "transmitter_number": rows + 1,
                "trigger_number": found["trigger"].to_numpy() + 1,
            }
        )
        order = ["margin_db", "transmitter_number"]
        return table.sort_values(order, kind="stable", ignore_index=True)

    def _judge(self, found: pd.DataFrame) -> dict[str, Any]:
        numbers = np.arange(1, len(self._interferers) + 1)
        least_db = self.peaks.groupby("transmitter_number")["margin_db"].min()
        margin_db = least_db.reindex(numbers).to_numpy(float)
        required, left_open = margin_db < 0, self.reasons.any
        room_db = found.groupby("row")["room_db"].min().reindex(numbers - 1).to_numpy(float)
        # A reduction covers the levels that are only possible too, so that it ends in a pass.
        reduction_db = np.ceil(10 * (REMEDY_SPARE_DB - room_db)) / 10
        # A pass has no more margin than the levels that are only possible leave it.
        is_tight = ~required & (room_db < np.fmin(margin_db, EXACT_WITHIN_DB))
        remarks = np.select([is_tight, np.isnan(margin_db)], [_TIGHT, _OUT_OF_REACH], "").astype(
            object
        )
        margin_db = np.where(is_tight, rounded_down(room_db), margin_db)
        exceeding = self.peaks[self.peaks["margin_db"] < 0]
        asked = exceeding.groupby("transmitter_number")["place"].agg(
            lambda each: ", ".join(sorted(set(each)))
        )
        for row in np.flatnonzero(left_open).tolist():
            remarks[row] = "; ".join(
                f"{against}: {remark}" if against else remark
                for remark, against in self.reasons.of(row)
            )
        return {
            "verdict": np.select([required, left_open], [REQUIRED, NOT_ASSESSED], NOT_REQUIRED),
            "countries": asked.reindex(numbers).fillna("").to_numpy(),
            "margin_db": np.where(left_open & ~required, np.nan, margin_db),
            "reduction_db": np.select([required, left_open], [reduction_db, np.nan], 0),
            "further_downtilt_deg": self._check.tilt_deg,
            "downtilt_kind": self._check.tilt_kind,
            "remark": remarks,
        }

    def _mark(self, remark: str, chosen: Booleans, against: Any = "") -> str:
        """Returns the names of the stations, or nothing if there are none."""
        if chosen.any():
            self.reasons.mark(remark, chosen, against)
        return some(self._interferers.names[chosen])

    def _mark_peaks(self, remark: str, peaks: pd.DataFrame) -> str:
        places = peaks.groupby("row")["neighbour"].agg(lambda each: some(each.unique(), MOST_NAMED))
        return self._mark(
            remark, np.isin(range(len(self._interferers)), places.index), list(places)
        )

    def _mark_unknown_levels(self, peaks: pd.DataFrame) -> None:
        """`peaks` are under the trigger level as far as is known, but could be over it."""
        gaps, is_far = peaks[peaks["has_gap"]], peaks["neighbour"] == ""
        if names := self._mark_peaks("the terrain ends before a line that it could reach", gaps):
            tiles = name_tiles(tiles_at(gaps["gap_longitude"], gaps["gap_latitude"]))
            self._provenance.warn(
                Notice(
                    "border-without-terrain",
                    f"There is no terrain for part of {some(gaps['neighbour'].unique())}, or for "
                    f"the way there. On high ground, {names} could exceed a trigger level.",
                    f"Add terrain as far as {tiles}. Or, if those lines are known to be low, set "
                    "borders.highest_ground_m.",
                )
            )
        remark = "it could exceed the trigger level beyond the longest path of the model"
        if names := self._mark_peaks(remark, peaks[is_far]):
            self._provenance.warn(
                Notice(
                    "border-beyond-model",
                    "The trigger level could be exceeded beyond the longest path that the "
                    f"propagation model covers, by {names}.",
                    "Name the countries that matter in borders.neighbours.",
                )
            )
        remark = "the dish has no elevation, and would exceed the trigger level if tilted"
        if names := self._mark_peaks(remark, peaks[~peaks["has_gap"] & ~is_far]):
            words = f"A dish with no elevation could make these exceed a trigger level: {names}."
            self._provenance.warn(Notice("verdict-needs-elevation", words, ELEVATION_ADVICE))

    def _mark_missing_triggers(self, scope: TriggerScope) -> None:
        covered = scope.covered()
        if names := self._mark("no trigger covers its channel, or its row's values", ~covered):
            self._provenance.warn(
                Notice(
                    "no-trigger",
                    f"No trigger level covers the whole channel, or the row's values, of {names}.",
                    "Add a [[trigger]] for them, or fill the cells that a trigger chooses by.",
                )
            )
        lacking = pd.DataFrame(
            [
                (row, name)
                for name, apart_m in self._check.apart_m.items()
                for row in np.flatnonzero(
                    covered & ~scope.covered(name) & (apart_m < self._check.reach_m)
                )
            ],
            columns=["row", "neighbour"],
        )
        if names := self._mark_peaks("no trigger level is given", lacking):
            self._provenance.warn(
                Notice(
                    "neighbour-without-trigger",
                    f"No trigger level is given for {some(lacking['neighbour'].unique())}, which "
                    f"could be reached by {names}.",
                    "Add a [[trigger]], or name only the others in borders.neighbours.",
                )
            )

    def _mark_missing_lines(self, triggers: list[Trigger], scope: TriggerScope) -> None:
        """A user's file may have only a strip of each neighbour, too narrow for an inner line."""
        check = self._check
        for trigger, applies in zip(triggers, scope.applies, strict=True):
            own = [name for name in check.apart_m if trigger.protects(name)]
            lacking = [name for name in own if (name, trigger.inside_km) not in check.lines_found]
            if lacking != own:  # A whole country has no line if it is far from the home country.
                lacking = [name for name in lacking if (name, trigger.inside_km) in check.strips]
            if not lacking:
                continue
            apart_m = np.min([check.apart_m[name] for name in lacking], axis=0)
            remark = f"the countries have no line {trigger.inside_km:g} km inside"
            if self._mark(remark, applies & (apart_m + 1000 * trigger.inside_km < check.reach_m)):
                self._provenance.warn(
                    Notice(
                        "no-inner-line",
                        f"The given borders have no line {trigger.inside_km:g} km inside "
                        f"{some(lacking)}, so its trigger level is not assessed.",
                        "Give the whole of each country in borders.countries.",
                    )
                )

    def _mark_near_borders(self, borders_are_coarse: bool) -> None:
        apart_m = np.min(
            [np.full(len(self._interferers), np.inf), *self._check.apart_m.values()], 0
        )
        self._mark("it stands inside a neighbouring country", apart_m == 0)
        near = borders_are_coarse & (apart_m < TOO_NEAR_M)
        if self._mark(f"the border is within {TOO_NEAR_M / 1000:g} km, and is too coarse", near):
            self._provenance.warn(coarse_borders_warning(list(self._interferers.names[near])))

    def _mark_weak_inputs(self) -> None:
        """Each has its warning already."""
        warnings, transmitters = final_notices(self._provenance)[1], self._interferers
        if with_code(warnings, "beam-statistic-too-low"):
            remark = "the beam statistic cannot show a pass for so short a time"
            self._mark(remark, transmitters.has_beam_statistic)
        if with_code(warnings, "clutter-counted-twice"):
            losses = transmitters.site_losses
            has_loss = (losses.fixed_clutter_db > 0) | np.isfinite(losses.clutter_percent)
            self._mark("its clutter loss may be counted twice", has_loss)
        if with_code(warnings, "setting-for-coverage"):
            remark = "the propagation settings suit coverage, and understate interference"
            self._mark(remark, np.ones(len(transmitters), bool))
        for warning in with_code(warnings, *CONTRADICTIONS):
            self._mark(CONTRADICTIONS[warning.code], np.ones(len(transmitters), bool))

    def _mark_partial_sums(self, triggers: list[Trigger], scope: TriggerScope) -> None:
        """A sum is too low if a row of its site was left out of it."""
        sums = np.array([each.sums_site for each in triggers])
        is_summed, is_unknown = (
            each[sums].any(axis=0) for each in (scope.applies, scope.is_unknown)
        )
        is_partial = np.full(len(self._interferers), self._provenance.skipped_rows > 0)
        for row in np.flatnonzero(is_unknown).tolist():
            beside = self._interferers.rows_near(
                self._interferers, row, self._check.site_radius_m + 1
            )
            is_partial[beside] = True
        self._mark("a row that may belong to its site is not in the sum", is_summed & is_partial)
