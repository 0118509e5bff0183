"""Finds or judges the zones of an F.1766 study, for each channel and band."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geokit.errors import InputError, blame
from geokit.interference.monte_carlo import Sampling
from geokit.methods.f1766.boundaries import Boundary, Contour, read_boundary
from geokit.methods.f1766.case import Case, Found, Judged, Ladder, Linked, link
from geokit.methods.f1766.networks import Network
from geokit.methods.f1766.tables import ZoneStudy
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.scene import Scene

# Blocks in the outer tenth of the radius should matter little, or those beyond it would too.
_OUTER_RING = 0.9
_OUTER_SHARE_PERCENT = 10.0
# Fewer samples than this over the threshold say little about the percentage.
_FEW_SAMPLES = 30


@dataclass(frozen=True)
class Outcome:
    """One case's zones. `search` is None if all were given, and `circle` if it was not sought."""

    name: str
    case: Case
    exclusion: Boundary
    restricted: Boundary | None
    judged: Judged
    search: Found | None
    circle: Found | None
    needed: bool


class Zoning:
    def __init__(
        self, study: ZoneStudy, scene: Scene, telescope: Telescope, networks: list[Network]
    ) -> None:
        self._study, self._scene, self._telescope, self._networks = (
            study,
            scene,
            telescope,
            networks,
        )
        self.sampling = Sampling(**study.monte_carlo.model_dump())
        with blame("zone"):
            self._exclusion = read_boundary(study.zone, scene)
        with blame("restricted_zone"):
            self._restricted = read_boundary(study.restricted_zone, scene)
        self.searches = self._exclusion is None or (
            study.restricted_zone is not None and self._restricted is None
        )
        best = self.sampling.judge([0] * self.sampling.max_batches, telescope.max_percent)
        if not best.passes:
            samples = 100 * _FEW_SAMPLES / telescope.max_percent
            raise InputError(
                f"protection.max_percent is {telescope.max_percent:g}, which {best.samples:,} "
                "samples cannot resolve. Raise monte_carlo.max_batches to about "
                f"{math.ceil(samples / self.sampling.batch_samples):,}."
            )

    def solve(self) -> list[Outcome]:
        channels: dict[str, list[Linked]] = {}
        for network in self._networks:
            linked = link(network, self._scene, self._telescope)
            channels.setdefault(network.table.channel, []).append(linked)
        outcomes = []
        for channel, members in channels.items():
            attenuated = any(member.network.table.out_of_band_db for member in members)
            both = self._study.zone.in_band and attenuated
            for in_band in (False, True) if both else (False,):
                words = [f"channel {channel or 'without a name'}"] if len(channels) > 1 else []
                words += ["in band" if in_band else "out of band"] if both else []
                case = Case(members, self._scene, self._telescope, self.sampling, in_band=in_band)
                outcomes.append(self._solve(case, ", ".join(words)))
        nothing_given = self._exclusion is None and self._restricted is None
        if nothing_given and not any(outcome.needed for outcome in outcomes):
            worst = max(outcome.judged.verdict.percent for outcome in outcomes)
            raise InputError(
                f"No exclusion zone is needed: with no block excluded, {worst:.2g} % of "
                f"observations are spoilt, and {self._telescope.max_percent:g} % may be. Check the "
                "networks' a.e.i.r.p. and the threshold. To get the maps with no zone, set "
                "zone.radius_km = 0."
            )
        return outcomes

    def _solve(self, case: Case, name: str) -> Outcome:
        exclusion, restricted, found, circle, needed = (
            self._exclusion,
            self._restricted,
            None,
            None,
            True,
        )
        which = f" ({name})" if name else ""
        if self.searches:
            ladder = self._loss_ladder(case)
            found = case.search(ladder, exclusion, restricted, f"Zone search{which}")
            if found.answer is None:
                raise InputError(
                    f"No restricted zone can protect the telescope{which}: with the whole map on "
                    f"restricted terms, {found.trials[-1][1].percent:.2g} % of observations are "
                    "spoilt. Enlarge [zone], or tighten the networks' restricted terms."
                )
            needed = found.answer > ladder.values[0]
            contour = Contour(found.answer if needed else 0)
            self._check_reach(case, contour, which, searched=True)
            if not needed:
                kind = "exclusion" if exclusion is None else "restricted"
                self._scene.warnings.append(f"No {kind} zone is needed{which}, so it is empty.")
            if exclusion is None and needed and self._study.zone.equal_circle:
                circle = self._equal_circle(case, which)
            exclusion, restricted = (
                (contour, restricted) if exclusion is None else (exclusion, contour)
            )
        for given in (self._exclusion, self._restricted):
            if isinstance(given, Contour):
                self._check_reach(case, given, which, searched=False)
        assert exclusion is not None
        judged = case.judge(exclusion, restricted, found.trials[0][1].samples if found else None)
        self._check_samples(case, judged, found, which)
        return Outcome(name, case, exclusion, restricted, judged, found, circle, needed)

    def _loss_ladder(self, case: Case) -> Ladder:
        """From a level that excludes no block to one that excludes them all."""
        search = self._study.search
        loss_db = np.concatenate([member.blocks["loss_db"] for member in case.members])
        steps = (loss_db - search.start_db) / search.resolution_db
        lowest, highest = min(math.floor(steps.min()) - 1, 0), max(math.ceil(steps.max()) + 1, 0)
        values = (search.start_db + np.arange(lowest, highest + 1) * search.resolution_db).round(9)
        return Ladder(
            "loss_db", values, -lowest, max(round(search.step_db / search.resolution_db), 1)
        )

    def _equal_circle(self, case: Case, which: str) -> Found:
        radius_km = self._study.grid.radius_km
        # Whole kilometres, or tenths on a small map.
        per_km = 1 if radius_km >= 30 else 10
        values = np.arange(math.ceil(radius_km * per_km) + 2) / per_km
        ladder = Ladder("distance_km", values, len(values) // 2, 16)
        found = case.search(ladder, None, self._restricted, f"Equal circle{which}")
        # A circle that leaves hardly any ring outside it has only run out of map.
        if found.answer is None or found.answer > _OUTER_RING * radius_km:
            self._scene.warnings.append(
                f"The circle that protects equally{which} is left out: its radius is over "
                f"{_OUTER_RING * radius_km:.0f} km. Raise grid.radius_km to find it."
            )
            return Found(None, found.trials)
        return found

    def _check_reach(self, case: Case, contour: Contour, which: str, *, searched: bool) -> None:
        """The map's edge must not pass for the zone's."""
        scene = self._scene
        rim = max(
            scene.rim_share(scene.under(member.network.table.height_m, contour.loss_db))
            for member in case.members
        )
        none_left = all(contour.holds(member.blocks).all() for member in case.members)
        # A network that lies well within the map may be wholly excluded, unlike one that runs on.
        runs_on = any(self._near_rim(member, member.blocks).any() for member in case.members)
        if searched and (rim > 0.5 or (none_left and runs_on)):
            taken = "every block" if none_left else f"{_share(rim)} of the rim"
            raise InputError(
                f"The zone{which} swallows the map: at {contour.loss_db:g} dB it takes "
                f"{taken}, so its true edge lies further out. Raise grid.radius_km from "
                f"{self._study.grid.radius_km:g}, or check the networks' a.e.i.r.p. and the "
                "threshold."
            )
        if rim > 0:
            scene.warnings.append(
                f"The {contour.loss_db:g} dB zone{which} reaches {_share(rim)} of the map's rim, "
                "and is cut off there. Raise grid.radius_km to see all of it."
            )

    def _near_rim(self, member: Linked, blocks: pd.DataFrame) -> pd.Series:
        radius_km = self._study.grid.radius_km
        inner_km = min(_OUTER_RING * radius_km, radius_km - member.network.table.block_km)
        return blocks["distance_km"] > inner_km

    def _check_samples(self, case: Case, judged: Judged, found: Found | None, which: str) -> None:
        warnings, limit = self._scene.warnings, self._telescope.max_percent
        samples = judged.verdict.samples
        if not judged.verdict.decided:
            warnings.append(
                f"After {samples:,} samples the share of spoilt observations{which} cannot be told "
                f"from {limit:g} %, which counts as not protected. Raise monte_carlo.max_batches."
            )
        close = [(size, each) for size, each in (found.trials if found else ()) if not each.decided]
        if close:
            size, verdict = min(close, key=lambda trial: trial[0])
            warnings.append(
                f"At {size:g} dB{which}, {verdict.percent:.2f} % of {samples:,} observations were "
                f"spoilt, too near {limit:g} % to decide. That counts as not protected, so the "
                "zone errs on the large side. Raise monte_carlo.max_batches to settle it."
            )
        if samples * limit / 100 < _FEW_SAMPLES:
            warnings.append(
                f"{samples:,} samples barely resolve {limit:g} %{which}. Raise "
                "monte_carlo.min_batches."
            )
        blocks = pd.concat(judged.blocks)
        if (blocks["status"] == "excluded").all():
            warnings.append(f"Every block is inside the zone{which}: none is left to interfere.")
        share = sum(
            each["share_percent"][self._near_rim(member, each)].sum()
            for member, each in zip(case.members, judged.blocks, strict=True)
        )
        if share > _OUTER_SHARE_PERCENT:
            warnings.append(
                f"The outermost blocks cause {share:.0f} % of the "
                f"interference{which}, so any beyond the map may matter too. Raise grid.radius_km."
            )


def _share(fraction: float) -> str:
    return "under 1 %" if fraction < 0.01 else f"{100 * fraction:.0f} %"
