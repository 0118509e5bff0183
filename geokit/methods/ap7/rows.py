"""Chooses the rows of Tables 7 and 8 that apply to an earth station."""

from dataclasses import dataclass

from geokit.errors import InputError
from geokit.inputs.itu.appendix7_tables import TableRow, in_bands, say_bands, table_rows
from geokit.methods.ap7.config import NUMBERS, TerrestrialSection
from geokit.methods.ap7.earth_stations import EarthStation

OWN_ROW = "the study's own"


@dataclass(frozen=True)
class RowChoice:
    """The rows for the contour.

    Attributes:
        twins: Those for a victim of the other modulation, which the study did not name.
        others: Any more that hold part of the station's band, and fit its service and orbit.
    """

    rows: list[TableRow]
    twins: list[TableRow]
    others: list[TableRow]


def choose_rows(station: EarthStation, terrestrial: TerrestrialSection) -> RowChoice:
    table = [row for row in table_rows().values() if row.role == station.dish.role]
    in_band = [row for row in table if in_bands(station.frequency_ghz, row.bands_ghz)]
    if terrestrial.row:
        rows = [table_rows()[name] for name in dict.fromkeys(terrestrial.row)]
        for row in rows:
            _check_named(row, station, terrestrial, in_band)
    else:
        rows = _propose(station, terrestrial, in_band)
    low_ghz, high_ghz = station.edges_ghz[0], station.edges_ghz[-1]
    rest = [
        row
        for row in table
        if row not in rows
        and (row in in_band or any(a < high_ghz and low_ghz < b for a, b in row.bands_ghz))
        and fits_orbit(row, station)
        and not _misfit(row, station, None)
    ]
    twins = [row for row in rest if any(map(row.is_twin_of, rows))]
    others = [row for row in rest if row not in twins]
    # A receiving station has its own modulation, but a transmitting one may meet either victim.
    return RowChoice(rows, twins if station.dish.role == "transmitting" else [], others)


def fits_orbit(row: TableRow, station: EarthStation) -> bool:
    named = set(row.orbits) - {"area"}
    return not named or ("gso" if station.dish.min_elevation_deg is None else "ngso") in named


def _misfit(row: TableRow, station: EarthStation, service: str | None) -> str:
    """The study's key that rules a row out, with its value; or nothing."""
    for key, stated, listed in (
        ("earth_station.service", station.dish.service, row.space_services),
        ("earth_station.modulation", station.dish.modulation, row.modulations),
        ("terrestrial.service", service, row.terrestrial_services),
    ):
        if stated and listed and stated not in listed:
            return f'{key} is "{stated}"'
    return ""


def _check_named(
    row: TableRow, station: EarthStation, terrestrial: TerrestrialSection, in_band: list[TableRow]
) -> None:
    if row.role != station.dish.role:
        problem = f"is for a {row.role} earth station, but this one is {station.dish.role}"
    elif row not in in_band:
        problem = f"is for {say_bands(row.bands_ghz)}, and not {station.frequency_ghz:g} GHz"
    elif misfit := _misfit(row, station, terrestrial.service):
        problem = f"does not fit, since {misfit}"
    else:
        return
    raise InputError(f"terrestrial.row {row.row} {problem}. {_offer(in_band)}")


def _propose(
    station: EarthStation, terrestrial: TerrestrialSection, in_band: list[TableRow]
) -> list[TableRow]:
    role, subject = (
        station.dish.role,
        f"a {station.dish.role} station at {station.frequency_ghz:g} GHz",
    )
    fitting = [
        row
        for row in in_band
        if fits_orbit(row, station) and not _misfit(row, station, terrestrial.service)
    ]
    if not fitting:
        if terrestrial.given(*NUMBERS):
            return [TableRow(row=OWN_ROW, role=role)]
        needed = [key for key in NUMBERS if role == "receiving" or key != "power_dbw"]
        raise InputError(
            f"No row of Appendix 7's tables fits {subject} with this orbit and these services. "
            f"{_offer(in_band)} Check the role and the frequency; or name a row as "
            f"terrestrial.row; or give your own {', '.join(needed)} in [terrestrial]."
        )
    first, *rest = fitting
    are_twins = all(map(first.is_twin_of, rest))
    if not rest or (are_twins and role == "transmitting"):
        # Table 7a has a digital column with no numbers beside an analogue one.
        return [row for row in fitting if row.time_percent] or [first]
    keys = "earth_station.modulation" if are_twins else "earth_station.service, terrestrial.service"
    raise InputError(
        f"Several rows of Appendix 7's tables fit {subject}: {'; '.join(map(str, fitting))}. Name "
        f"one or more as terrestrial.row, or narrow the choice with {keys}."
    )


def _offer(in_band: list[TableRow]) -> str:
    if not in_band:
        return "No row for this role holds the frequency."
    return f"The rows that hold the frequency are {'; '.join(map(str, in_band))}."
