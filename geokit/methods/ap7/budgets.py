"""From a table's row and the study's own numbers to the terms of the required loss."""

import math
from dataclasses import dataclass, replace
from typing import Any

from geokit.errors import InputError
from geokit.inputs.itu.appendix7_tables import TableRow
from geokit.interference.itu.appendix7.limits import CORRECTION_DB, permissible_interference_dbw
from geokit.methods.ap7.config import NUMBERS, TerrestrialSection
from geokit.methods.ap7.earth_stations import EarthStation
from geokit.methods.ap7.rows import RowChoice

_LEVELS = ("permissible_interference_dbw", "power_dbw")


@dataclass(frozen=True, kw_only=True)
class Budget:
    """The numbers for one row. Both powers are in the reference bandwidth.

    Attributes:
        power_dbw: The interferer's, whichever station that is.
        correction_db, cautious_correction_db: X, for the two contours.
        only_cautious: Whether the study left the row out, so that only that contour has it.
    """

    row: TableRow
    time_percent: float
    terrestrial_gain_dbi: float
    reference_bandwidth_hz: float
    power_dbw: float
    permissible_interference_dbw: float
    correction_db: float
    cautious_correction_db: float
    uses_noise: bool
    only_cautious: bool = False

    @property
    def mode2_loss_db(self) -> float:
        """Equation (3). Mode 1 needs both stations' gains more, by equation (4)."""
        return self.power_dbw - self.permissible_interference_dbw

    def columns(self) -> dict[str, Any]:
        return {
            "row": self.row.row,
            "time_percent": self.time_percent,
            "reference_bandwidth_khz": self.reference_bandwidth_hz / 1000,
            "power_dbw": round(self.power_dbw, 2),
            "permissible_interference_dbw": round(self.permissible_interference_dbw, 2),
            "terrestrial_gain_dbi": self.terrestrial_gain_dbi,
            "correction_db": self.correction_db,
        }


def make_budgets(
    station: EarthStation, terrestrial: TerrestrialSection, choice: RowChoice
) -> list[Budget]:
    widths = {row.reference_bandwidth_hz for row in choice.rows}
    levels = terrestrial.given(*_LEVELS)
    if levels and len(widths) > 1 and terrestrial.reference_bandwidth_hz is None:
        raise InputError(
            f"terrestrial.{levels[0]} cannot serve {' and '.join(row.row for row in choice.rows)}, "
            "whose reference bandwidths differ. Name one as terrestrial.row."
        )
    budgets = [_budget(station, terrestrial, row) for row in choice.rows]
    if not terrestrial.given(*_LEVELS, "reference_bandwidth_hz"):  # Those replace the victim.
        twins = (_budget(station, terrestrial, row) for row in choice.twins if row.time_percent)
        budgets += [replace(each, only_cautious=True) for each in twins]
    return budgets


def _budget(station: EarthStation, terrestrial: TerrestrialSection, row: TableRow) -> Budget:
    dish, receives = station.dish, station.dish.role == "receiving"
    numbers = {key: getattr(row, key) for key in NUMBERS if receives or key != "power_dbw"}
    if terrestrial.reference_bandwidth_hz not in (None, row.reference_bandwidth_hz):
        for key in _LEVELS:
            if row.reference_bandwidth_hz and numbers.get(key) is not None:
                numbers[key] = None  # The row's level is for the row's bandwidth.
    numbers |= {key: getattr(terrestrial, key) for key in terrestrial.given(*NUMBERS)}
    uses_noise = numbers["permissible_interference_dbw"] is None and row.margin_db is not None
    if uses_noise:
        del numbers["permissible_interference_dbw"]
    lacking = [f"terrestrial.{key}" for key, value in numbers.items() if value is None]
    if uses_noise and dish.noise_temperature_k is None:
        lacking.append("earth_station.noise_temperature_k")
    if not receives and dish.power_dbw is None and dish.power_dbw_per_mhz is None:
        lacking.append("earth_station.power_dbw_per_mhz (or power_dbw)")
    if lacking:
        raise InputError(f"The row used ({row.row}) needs more numbers. Give {', '.join(lacking)}.")
    bandwidth_hz = numbers["reference_bandwidth_hz"]
    if uses_noise:
        numbers["permissible_interference_dbw"] = permissible_interference_dbw(
            dish.noise_temperature_k or 0,
            bandwidth_hz,
            link_noise_db=row.link_noise_db or 0,
            margin_db=row.margin_db or 0,
            equivalence_db=row.equivalence_db or 0,
        )
    correction_db = CORRECTION_DB[dish.role] if _is_fixed_service(row, terrestrial) else 0.0
    return Budget(
        row=row,
        time_percent=numbers["time_percent"],
        terrestrial_gain_dbi=numbers["gain_dbi"],
        reference_bandwidth_hz=bandwidth_hz,
        power_dbw=numbers["power_dbw"] if receives else _power_in_dbw(station, bandwidth_hz),
        permissible_interference_dbw=numbers["permissible_interference_dbw"],
        correction_db=correction_db,
        cautious_correction_db=0.0 if set(row.terrestrial_services) - {"fixed"} else correction_db,
        uses_noise=uses_noise,
    )


def _power_in_dbw(station: EarthStation, reference_hz: float) -> float:
    dish = station.dish
    if dish.power_dbw is None:
        assert dish.power_dbw_per_mhz is not None
        return dish.power_dbw_per_mhz + 10 * math.log10(reference_hz / 1e6)
    share = reference_hz / (1e6 * dish.bandwidth_mhz) if dish.bandwidth_mhz else 1
    return dish.power_dbw + 10 * math.log10(min(share, 1))


def _is_fixed_service(row: TableRow, terrestrial: TerrestrialSection) -> bool:
    services = row.terrestrial_services
    if terrestrial.service:
        return terrestrial.service == "fixed"
    if "fixed" in services and len(services) > 1:
        raise InputError(
            f"terrestrial.service is missing. Row {row.row} is for these services: "
            f'{", ".join(services)}. Name one. Only "fixed" has the correction factor, so any '
            "other gives a contour that holds for all of them."
        )
    return services == ("fixed",)
