"""The ways in which an F.1766 zone can look right and be too small, and a warning for each."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from geokit.analysis.zone_search import Found
from geokit.analysis.zones import zone_at_radius
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.budget import received_level
from geokit.interference.monte_carlo import Sampling, Verdict
from geokit.methods.f1766.boundaries import NO_ZONE, Boundary, Contour, is_no_zone
from geokit.methods.f1766.networks import spread_tiles
from geokit.methods.f1766.paths import Linked, link
from geokit.methods.f1766.simulation import Case, Judged
from geokit.methods.f1766.telescope import Telescope
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.scenario.site import Site
from geokit.terrain.coast import OPEN_SEA

# Blocks in the outer tenth of the radius should matter little, or those beyond it would too.
OUTER_RING = 0.9
_OUTER_SHARE_PERCENT = 10.0
# A single-entry level this far under the threshold can still exceed it in the aggregate.
_MARGIN_DB = 3.0
# The check with split blocks uses about this many points, and at most this many to a side.
_CHECK_POINTS, _CHECK_SPLIT = 10_000, 8
# With no zone, the few blocks beside the telescope decide, however many there are in all.
_CHECK_POINTS_WITH_NO_ZONE = 100_000
# A site is in a valley if its horizon is this high towards some block outside the zone.
_VALLEY_DEG = 1.0
# An area of no more blocks is checked on exact paths, since one cell may hold much of its power.
_FEW_BLOCKS = 100


class ZoneChecks:
    """The checks of one case, which `which` names in messages if there are several.

    `contradicted` gathers what the zone was judged again with, and then failed.
    """

    def __init__(
        self, case: Case, which: str, site: Site, telescope: Telescope, sampling: Sampling
    ) -> None:
        self._case, self._which, self._site = case, which, site
        self._telescope, self._sampling = telescope, sampling
        self._radius_km = site.scenario.cells.radius_km
        self._warn = site.provenance.warn
        self.contradicted: list[str] = []

    def check_edge(self, contour: Contour, *, searched: bool) -> None:
        """The calculation radius must not be mistaken for the zone's edge."""
        site, members = self._site, self._case.members
        heights_m = {member.network.section.height_m for member in members}
        at_edge = max(contour.edge_share(site, each) for each in heights_m)
        share = "under 1 %" if at_edge < 0.01 else f"{100 * at_edge:.0f} %"
        none_left = all(contour.holds(member.points).all() for member in members)
        # A network that lies well within the map may be wholly excluded, unlike one that runs on.
        runs_on = any(self._near_radius(member, member.blocks).any() for member in members)
        if searched and (at_edge > 0.5 or (none_left and runs_on)):
            covered = "every block" if none_left else f"{share} of the map's edge"
            raise InputError(
                f"The zone{self._which} extends beyond the calculation radius: at "
                f"{contour.loss_db:g} dB it covers {covered}. Raise grid.radius_km from "
                f"{self._radius_km:g}, or check the networks' power, their out_of_band_db and the "
                "threshold."
            )
        if at_edge > 0:
            subject = f"The {contour.loss_db:g} dB zone{self._which}, on {share} of the map's edge,"
            self._warn(zone_at_radius(subject))

    def check_beyond(self, exclusion: Boundary, judged: Judged) -> None:
        """Blocks beyond the map are not counted, so they had better not matter."""
        members = self._case.members
        share = sum(
            blocks["share_percent"][self._near_radius(member, blocks)].sum()
            for member, blocks in zip(members, judged.blocks, strict=True)
        )
        if share > _OUTER_SHARE_PERCENT:
            self._warn(
                Notice(
                    "interferers-beyond-radius",
                    f"The outermost blocks cause {share:.0f} % of the interference{self._which}, "
                    "so transmitters beyond the calculation radius may matter too.",
                    "Raise grid.radius_km.",
                )
            )
        elif any(self._may_be_seen_beyond(member, exclusion) for member in members):
            on_terrain = self._site.scenario.propagation.on_terrain
            place = "A transmitter on a hill" if on_terrain else "A transmitter"
            self._warn(
                Notice(
                    "line-of-sight-beyond-radius",
                    f"{place} beyond the calculation radius could have line of sight to the "
                    f"telescope, and exceed the threshold{self._which}.",
                    "Raise grid.radius_km until this warning goes or the zone stops growing.",
                )
            )

    def check_samples(self, judged: Judged, found: Found | None) -> None:
        limit, samples, which = self._telescope.max_percent, judged.verdict.samples, self._which
        if not judged.verdict.decided:
            self._warn(
                Notice(
                    "verdict-undecided",
                    f"After {samples:,} samples the data loss{which} is too close to {limit:g} % "
                    "to decide, so the criterion is not shown to be met.",
                    "Raise monte_carlo.max_batches.",
                )
            )
        close = [(size, each) for size, each in (found.trials if found else ()) if not each.decided]
        if close:
            size, verdict = min(close, key=lambda trial: trial[0])
            self._warn(
                Notice(
                    "zone-size-undecided",
                    f"The zone{which} may be slightly larger than necessary. At {size:g} dB the "
                    f"data loss is {verdict.percent:.2f} % of {samples:,} observations, which is "
                    f"too close to {limit:g} % to decide.",
                    "Raise monte_carlo.max_batches to settle it.",
                )
            )
        if thin := self._sampling.resolution_warning(judged.verdict, limit):
            self._warn(thin)
        if all((blocks["status"] == "excluded").all() for blocks in judged.blocks):
            self._warn(
                Notice(
                    "f1766-all-blocks-excluded",
                    f"Every block is inside the zone{which}: none is left to interfere.",
                )
            )

    def check_split(self, exclusion: Boundary, restricted: Boundary | None) -> Verdict | None:
        """Judge the zone again with each block spread over its square; None if it is already.

        F.1766 puts a block at one point. That point may be shadowed, or inside the zone, while
        much of the block is neither. Over many blocks this evens out, but over few it does not.
        """
        members, site = self._case.members, self._site
        by_channel = Counter[str]()
        for member in members:
            by_channel[member.network.section.channel] += len(member.blocks)
        points = _CHECK_POINTS_WITH_NO_ZONE if exclusion == NO_ZONE else _CHECK_POINTS
        across = min(math.isqrt(points // max(by_channel.values())), _CHECK_SPLIT)
        finer, remedies = [], []
        for member in members:
            section = member.network.section
            split = min(across, int(section.block_km * 1000 / site.grid.cell_m))
            further = section.tiled and split > member.split
            if further:
                remedies.append(f"give the networks points_per_side = {split}")
            if member.network.area is not None and len(member.blocks) <= _FEW_BLOCKS:
                finer.append(link(spread_tiles(member.network, site), 1, site, self._telescope))
                remedies.append(
                    f'give the area of "{member.network.name}" as its blocks, each with a weight '
                    f"of its km² divided by {section.block_km**2:g}"
                )
                continue
            if is_no_zone(exclusion) and section.tiled and max(split, member.split) == 1:
                self._warn(
                    Notice(
                        "f1766-blocks-not-spread",
                        f'Each block of "{member.network.name}" is one point, and could not be '
                        "spread over its square for a check, so transmitters nearer the telescope "
                        "are not assessed.",
                        "Make grid.cell_m half a block or less, and set points_per_side.",
                    )
                )
            finer.append(link(member.network, split, site, self._telescope) if further else member)
        if not remedies:
            return None
        verdict = self._judge_again(finer, exclusion, restricted, "Check with split blocks")
        if self._contradicts(verdict, exclusion):
            self.contradicted.append("smaller blocks")
            remedy = "; or ".join(dict.fromkeys(remedies))
            site.provenance.warnings.insert(
                0,
                Notice(
                    "f1766-fails-with-spread-blocks",
                    f"The verdict{self._which} depends on where the blocks' points fall. With "
                    f"each block spread over its square, the data loss is {verdict.percent:.1f} %.",
                    f"For a zone that allows for this, {remedy}.",
                ),
            )
        return verdict

    def check_horizon(self, exclusion: Boundary, restricted: Boundary | None) -> Verdict | None:
        """Judge the zone again with each block on the horizon; None if that would change little.

        F.1766 puts every block at 0°. In a valley, signals come over the ridge, nearer the beam.
        """
        members, telescope = self._case.members, self._telescope
        highest_mrad = max(
            each.horizon_mrad[~exclusion.holds(each.points)].max(initial=0) for each in members
        )
        highest_deg = math.degrees(highest_mrad / 1000)
        if not telescope.level or highest_deg < _VALLEY_DEG:
            return None
        raised = []
        for member in members:
            gain_dbi, gain_row = telescope.horizon_gains(member.horizon_mrad)
            emitters = replace(member.emitters, gain_dbi=gain_dbi, gain_row=gain_row)
            raised.append(replace(member, emitters=emitters))
        verdict = self._judge_again(raised, exclusion, restricted, "Check with the true horizon")
        if self._contradicts(verdict, exclusion):
            self.contradicted.append("the true horizon")
            self._site.provenance.warnings.insert(
                0,
                Notice(
                    "f1766-fails-over-horizon",
                    f"The verdict{self._which} depends on F.1766's rule that signals arrive "
                    f"at 0° of elevation, but the telescope's horizon rises to {highest_deg:.1f}°. "
                    f"With signals arriving over it, the data loss is {verdict.percent:.1f} %.",
                    'Set telescope.source_elevation = "horizon" for a zone that allows for this.',
                ),
            )
        return verdict

    def _contradicts(self, verdict: Verdict, exclusion: Boundary) -> bool:
        """A zone lies close to the limit by design, so only a clear failure counts against one."""
        limit = self._telescope.max_percent
        return (verdict.percent if is_no_zone(exclusion) else verdict.low_percent) > limit

    def _judge_again(
        self, members: list[Linked], exclusion: Boundary, restricted: Boundary | None, label: str
    ) -> Verdict:
        sampling = self._sampling
        case = Case(members, self._site, self._telescope, sampling, in_band=self._case.in_band)
        samples = sampling.min_batches * sampling.batch_samples
        return case.judge(exclusion, restricted, samples, label).verdict

    def _near_radius(self, member: Linked, blocks: pd.DataFrame) -> pd.Series:
        """None of a network that ends within the map counts: nothing of it lies beyond."""
        block_km = member.network.section.block_km
        ring_km = min(OUTER_RING * self._radius_km, self._radius_km - block_km)
        return (blocks["distance_km"] > ring_km) & member.network.runs_on

    def _may_be_seen_beyond(self, member: Linked, exclusion: Boundary) -> bool:
        """Whether the highest ground on the map could exceed the threshold from just beyond it."""
        site, telescope, section = self._site, self._telescope, member.network.section
        if section.area is not None or not section.tiled:
            return False  # Their extent is known, and has its own warning.
        rows, columns = (each[:: max(1, len(each) // 360)] for each in site.grid.edge_cells())
        percent = site.percent
        if percent is not None and site.model.percent_range is not None:
            percent = max(min(telescope.max_percent, percent), site.model.percent_range[0])

        def measure(paths: RayPaths) -> Floats:
            """The line-of-sight loss, and the least altitude that has line of sight."""
            distance_km = paths.distance_m / 1000
            horizon_mrad = site.model.ray_table(paths, percent or 50).site_horizon_mrad
            rise_m = distance_km * (horizon_mrad + 500 * distance_km / site.model.median_radius_km)
            antenna_m = paths.profiles.height_m[paths.ray, 0] + paths.site_height_m
            return np.array([site.model.clear_loss_db(paths, percent), antenna_m + rise_m])

        clear_db, seen_m = site.sweep(section.height_m).at_cells(measure, rows, columns)
        single_entry = received_level(
            member.network.aeirp.mean,
            loss_db=clear_db,
            gain_dbi=telescope.level_gain_dbi.max(),
            rejection_db=0 if self._case.in_band else section.out_of_band_db,
        )
        exceeds = single_entry > telescope.threshold_dbw_per_mhz - _MARGIN_DB
        if isinstance(exclusion, Contour):
            exceeds |= clear_db < exclusion.loss_db + _MARGIN_DB
        highest_m = np.nanmax(site.relief().values, initial=0) + section.height_m
        in_view = seen_m <= highest_m + 1
        ashore = site.terrain.coast.cover_at(*site.grid.offsets_m(rows, columns)) != OPEN_SEA
        return bool((exceeds & in_view & (ashore | (section.deployed == "everywhere"))).any())
