"""Finds or judges the zones of an F.1766 study, for each channel and band."""

import math
from dataclasses import dataclass

import numpy as np

from geokit.errors import InputError, blame
from geokit.interference.monte_carlo import Verdict
from geokit.methods.f1766.boundaries import Boundary, Contour, read_boundary
from geokit.methods.f1766.case import Case, Judged, Ladder
from geokit.methods.f1766.doubts import OUTER_RING, Doubts
from geokit.methods.f1766.links import Linked, check_work, link
from geokit.methods.f1766.networks import Network
from geokit.methods.f1766.tables import ZoneStudy
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.scene import Scene
from geokit.methods.statistics import Found


@dataclass(frozen=True)
class Outcome:
    """One case's zones. Its checks and searches are None where they were not made."""

    name: str
    case: Case
    exclusion: Boundary
    restricted: Boundary | None
    judged: Judged
    split: Verdict | None
    horizon: Verdict | None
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
        self.sampling = study.monte_carlo.sampling()
        check_work(networks, self.sampling)
        with blame("zone"):
            self._exclusion = read_boundary(study.zone, scene)
        with blame("restricted_zone"):
            self._restricted = read_boundary(study.restricted_zone, scene)
        self.searches = self._exclusion is None or (
            study.restricted_zone is not None and self._restricted is None
        )
        self.sampling.require_resolution(telescope.max_percent)

    def solve(self) -> list[Outcome]:
        channels: dict[str, list[Linked]] = {}
        for network in self._networks:
            linked = link(network, network.table.points_per_side, self._scene, self._telescope)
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
        kind = "exclusion" if self._exclusion is None else "restricted"
        if (
            kind == "exclusion"
            and not self._restricted
            and not any(each.needed for each in outcomes)
        ):
            worst = max(outcome.judged.verdict.percent for outcome in outcomes)
            doubts = [each for each in self._scene.warnings if each not in self._scene.own_warnings]
            raise InputError(
                f"No exclusion zone is needed: with no block excluded, {worst:.2g} % of "
                f"observations are spoilt, against {self._telescope.max_percent:g} % allowed. "
                + (f"But that is in doubt. {' '.join(doubts)} " if doubts else "")
                + "Check the networks' a.e.i.r.p. and the threshold. To get the maps with no zone, "
                "set zone.radius_km = 0."
            )
        self._scene.warnings += [
            f"No {kind} zone is needed{f' ({each.name})' if each.name else ''}."
            for each in outcomes
            if not each.needed
        ]
        return outcomes

    def _solve(self, case: Case, name: str) -> Outcome:
        which = f" ({name})" if name else ""
        doubts = Doubts(case, which, self._scene, self._telescope, self.sampling)
        exclusion, restricted = self._exclusion, self._restricted
        found, circle, needed = None, None, True
        for given in (exclusion, restricted):
            if isinstance(given, Contour):
                doubts.check_rim(given, searched=False)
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
            doubts.check_rim(contour, searched=True)
            if exclusion is not None:
                restricted = contour if needed else None
            else:
                exclusion = contour
                if needed and self._study.zone.equal_circle:
                    circle = self._equal_circle(case, which)
        assert exclusion is not None
        judged = case.judge(exclusion, restricted, found.trials[0][1].samples if found else None)
        doubts.check_samples(judged, found)
        doubts.check_beyond(exclusion, judged)
        split = horizon = None
        if judged.verdict.passes:
            horizon = doubts.check_horizon(exclusion, restricted)
            split = doubts.check_split(exclusion, restricted)
        if self._restricted and not any(
            "restricted" in "".join(each["status"]) for each in judged.blocks
        ):
            self._scene.warnings.append(
                f"The restricted zone{which} holds no block outside the exclusion zone."
            )
        return Outcome(
            name, case, exclusion, restricted, judged, split, horizon, found, circle, needed
        )

    def _loss_ladder(self, case: Case) -> Ladder:
        """From a level that excludes no block to one that excludes them all."""
        search = self._study.search
        loss_db = np.concatenate([member.points["loss_db"] for member in case.members])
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
        if found.answer is None or found.answer > OUTER_RING * radius_km:
            self._scene.warnings.append(
                f"The circle that protects equally{which} is left out: its radius is over "
                f"{OUTER_RING * radius_km:.0f} km. Raise grid.radius_km to find it."
            )
            return Found(None, found.trials)
        return found
