"""The system parameters of Appendix 7, Annex 7: Tables 7, 8 and 10, from a second-hand copy."""

import csv
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from geokit import shipped

Bands: TypeAlias = tuple[tuple[float, float], ...]
_LISTS = ("space_services", "terrestrial_services", "orbits", "modulations", "remarks")
_WORDS = ("row", "role", "case")


@dataclass(frozen=True, kw_only=True)
class TableRow:
    """One printed column of Table 7 or 8. A number that the table leaves blank is None.

    Attributes:
        row: The table, and the column's place in it, such as "8b-14".
        modulations: The victim's.
        gain_dbi, power_dbw: The terrestrial station's G_x, and the greatest of its P_t.
        link_noise_db, margin_db, equivalence_db: N_L, M_s and W of equation (127).
    """

    row: str
    role: str
    bands_ghz: Bands = ()
    space_services: tuple[str, ...] = ()
    case: str = ""
    terrestrial_services: tuple[str, ...] = ()
    orbits: tuple[str, ...] = ()
    modulations: tuple[str, ...] = ()
    time_percent: float | None = None
    gain_dbi: float | None = None
    reference_bandwidth_hz: float | None = None
    permissible_interference_dbw: float | None = None
    power_dbw: float | None = None
    link_noise_db: float | None = None
    margin_db: float | None = None
    equivalence_db: float | None = None
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        uses = filter(None, [", ".join(self.space_services), self.case, *self.modulations])
        return f"{self.row} ({'; '.join(uses)}; with {', '.join(self.terrestrial_services)})"

    def is_twin_of(self, other: "TableRow") -> bool:
        """Whether the two differ only in the victim's modulation."""
        alike = ("role", "bands_ghz", "space_services", "case", "terrestrial_services")
        return self != other and all(getattr(self, key) == getattr(other, key) for key in alike)


@dataclass(frozen=True)
class Predetermined:
    """A row of Table 10. With no distance, that follows from the horizon."""

    case: str
    distance_km: float | None
    bands_ghz: Bands = ((0.1, 105),)


_SONDE_BANDS = ((0.40015, 0.401), (1.6684, 1.675))
_RDSS_BANDS = ((1.61, 1.6265), (2.4835, 2.5165))
# Row 10-10, for feeder links in 5 091-5 150 MHz, has no distance, but refers to No. 5.444A.
PREDETERMINED = {
    "10-01": Predetermined("an earth station under No. 9.11A, with aircraft", 500, ((0.1, 3),)),
    "10-02": Predetermined("an aircraft earth station, with ground stations", 500),
    "10-03": Predetermined("an aircraft earth station, with aircraft", 1000),
    "10-04": Predetermined("an earth station on the ground, with radiosondes", 580, _SONDE_BANDS),
    "10-05": Predetermined("an aircraft earth station, with radiosondes", 1080, _SONDE_BANDS),
    "10-06": Predetermined("a radiodetermination earth station on the ground", 100, _RDSS_BANDS),
    "10-07": Predetermined("an airborne radiodetermination earth station", 400, _RDSS_BANDS),
    "10-08": Predetermined("a receiving meteorological earth station, with radiosondes", None),
    "10-09": Predetermined("a non-GSO MSS feeder-link earth station, with aircraft", 500),
    "10-11": Predetermined(
        "a receiving space research earth station, with aircraft", 880, ((2.2, 2.29),)
    ),
    "10-12": Predetermined("any other earth station on the ground, with aircraft", 500),
}


@cache
def table_rows() -> dict[str, TableRow]:
    with (shipped.BASE / "appendix7_rows.csv").open(encoding="utf-8", newline="") as file:
        return {
            cells["row"]: TableRow(**{key: _value(key, cell) for key, cell in cells.items()})
            for cells in csv.DictReader(file)
        }


def _value(key: str, cell: str) -> Any:
    if key in _WORDS:
        return cell
    if key == "bands_ghz":
        return tuple(tuple(map(float, band.split("-"))) for band in cell.split(";"))
    if key in _LISTS:
        return tuple(filter(None, cell.split(";")))
    return float(cell) if cell else None


def in_bands(frequency_ghz: float, bands: Bands) -> bool:
    return any(low <= round(frequency_ghz, 9) <= high for low, high in bands)


def say_bands(bands: Bands) -> str:
    return f"{', '.join(f'{low:g}-{high:g}' for low, high in bands)} GHz"
