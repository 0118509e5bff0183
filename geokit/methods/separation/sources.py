"""What the planned sites and the lines give in each band, and their aggregate."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from geokit.analysis.path_profile import profile_path
from geokit.analysis.verdicts import name_verdicts, rounded_down
from geokit.arrays import Floats
from geokit.findings.wording import say_margin
from geokit.interference.budget import power_sum
from geokit.methods.separation.cases import Case
from geokit.result import PathResult


@dataclass(frozen=True, kw_only=True)
class Source:
    """Some interferers in one band. An excess is the interference less the criterion.

    Attributes:
        single_db: The excess of the worst single interferer, which is at `worst_place`, a latitude
            and a longitude.
        aggregate_db: That of them all.
        is_open: Whether some of them were not examined.
    """

    name: str
    case: Case
    single_db: float
    aggregate_db: float
    worst_name: str
    worst_place: tuple[float, float]
    worst_height_m: float
    is_open: bool = False

    @classmethod
    def of_places(cls, *, excess_db: Floats, **rest: Any) -> Self:
        return cls(
            single_db=float(excess_db.max()), aggregate_db=float(power_sum(excess_db)), **rest
        )

    def trace(self) -> PathResult:
        """The worst interferer's path, with its budget."""
        case, (latitude, longitude) = self.case, self.worst_place
        place = {"latitude": latitude, "longitude": longitude, "height_m": self.worst_height_m}
        path = profile_path(case.site, **place, name=self.worst_name)
        east_m, north_m = case.site.grid.plane.to_metres([longitude], [latitude])
        levels = case.station(self.worst_height_m).levels()
        level_db, isotropic_db, _ = levels.terms_at(east_m + 1j * north_m)[:, 0]
        loss_db, gain_dbi = case.spare_db - isotropic_db, level_db - isotropic_db
        interference = case.band.threshold + self.single_db
        unit = "dbw" if case.band.bandwidth_mhz else "dbw_per_mhz"
        budget = {
            f"eirp_in_band_{unit}": interference + loss_db - gain_dbi,
            "loss_db": loss_db,
            "receiver_gain_dbi": gain_dbi,
            f"interference_{unit}": interference,
            f"threshold_{unit}": case.band.threshold,
        }
        budget = {name: round(float(each), 3) for name, each in budget.items()}
        budget["margin_db"] = float(rounded_down(np.array(-self.single_db)))
        verb = "exceeds" if self.single_db > 0 else "meets"
        answer = (
            f"{path.answer} The single-entry interference {verb} the protection criterion of "
            f"{case.band.criterion} by {say_margin(-self.single_db)}."
        )
        return replace(path, answer=answer, budget=budget)


def aggregate_table(sources: list[Source]) -> pd.DataFrame:
    """A row for each band, the worst first. `margin_db` is the lesser of its two margins."""
    rows = []
    for name in dict.fromkeys(each.case.name for each in sources):
        own = [each for each in sources if each.case.name == name]
        worst = max(own, key=lambda each: each.single_db)
        aggregate_db = float(power_sum([each.aggregate_db for each in own]))
        rows.append(
            {
                "band": name,
                "verdict": any(each.is_open for each in own),
                "margin_db": -max(aggregate_db, worst.single_db),
                "aggregate_margin_db": -aggregate_db,
                "single_entry_margin_db": -worst.single_db,
                "worst_interferer": worst.worst_name,
            }
        )
    table = pd.DataFrame(rows).sort_values("margin_db", kind="stable", ignore_index=True)
    table["verdict"] = name_verdicts(table["margin_db"].to_numpy() < 0, table["verdict"].to_numpy())
    margins = [name for name in table if name.endswith("margin_db")]
    table[margins] = rounded_down(table[margins].to_numpy())
    return table.assign(reduction_db=np.maximum(-table["margin_db"], 0) + 0.0)
