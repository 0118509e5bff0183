"""Conditions under which a model's loss is less sure, and how much of the mapped area has each."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from geokit.arrays import Booleans, Floats
from geokit.result.notices import Notice


@dataclass(frozen=True)
class PathLimit:
    """A condition of some paths that a reader must know of.

    Attributes:
        clause: What follows "On this path," with no full stop. `{step_m}` in it stands for the
            spacing of the profile's points.
    """

    code: str
    clause: str
    remedy: str = ""

    def notice(self, where: str, step: str) -> Notice:
        return Notice(self.code, f"{where}, {self.clause.format(step_m=step)}.", self.remedy)


class LimitShares:
    """The share of the mapped area that has each limit, as estimated from sampled paths."""

    def __init__(self) -> None:
        self._limited: dict[PathLimit, float] = {}
        self._steps_m: Counter[float] = Counter()
        self._area = 0.0

    def add(self, found: Mapping[PathLimit, Booleans], areas: Floats, step_m: float) -> None:
        """`areas` is the area for which each path stands, in any one unit."""
        self._area += float(areas.sum())
        self._steps_m[step_m] += 1
        for limit, has_it in found.items():
            if has_it.any():
                self._limited[limit] = self._limited.get(limit, 0) + float(areas[has_it].sum())

    def warnings(self) -> list[Notice]:
        return [
            limit.notice(f"For {_share(area / self._area)} of the mapped area", self._step())
            for limit, area in self._limited.items()
        ]

    def _step(self) -> str:
        return f"{self._steps_m.most_common(1)[0][0]:g}"


def _share(share: float) -> str:
    if share > 1 - 1e-9:
        return "all"
    return "under 1 %" if share < 0.01 else f"about {min(round(100 * share), 99)} %"
