"""Turns the powers of a station list into an e.i.r.p."""

import numpy as np

from geokit.arrays import Booleans, Floats
from geokit.inputs.stations.quantities import fill, measure
from geokit.inputs.tables.hints import columns_like
from geokit.inputs.tables.layout import FURTHER_RANGES
from geokit.inputs.tables.reading import Reading
from geokit.inputs.tables.vocabulary import (
    DIPOLE_GAIN_DBI,
    POWERS,
    is_density,
    meaning_of,
    power_kind,
)
from geokit.result import Notice

_KINDS = {"eirp": "an e.i.r.p.", "erp": "an e.r.p.", "transmitter_power": "a transmitter power"}
_HOW = {
    "eirp": ", as e.i.r.p.",
    "erp": f", as e.r.p., plus {DIPOLE_GAIN_DBI} dB",
    "transmitter_power": ", plus gain_dbi",
}


def listed_feeder_loss_db(reading: Reading, column: str, how: str = "") -> Floats:
    """NaN where the list gives none. `column` is the one that it goes to."""
    loss_db = measure(reading, "feeder_loss", column, how)
    if reading.has("feeder_loss"):
        reading.refuse(loss_db < 0, "feeder_loss", "is not a loss of 0 dB or more")
        most_db = FURTHER_RANGES["feeder_loss_db"][1]
        reading.refuse(loss_db > most_db, "feeder_loss", f"is over {most_db} dB")
    return loss_db


def feeder_loss_db(reading: Reading) -> Floats:
    """What is taken off a transmitter's power."""
    default_db = reading.layout.defaults.get("feeder_loss_db", 0.0)
    return np.nan_to_num(listed_feeder_loss_db(reading, "eirp_dbw", ", taken off"), nan=default_db)


def may_be_conducted(reading: Reading) -> bool:
    """Whether some row's power may be that before its feeder and its antenna."""
    kinds = (f"{quantity}_type" for quantity in POWERS)
    return any(map(reading.has, ("transmitter_power", *kinds)))


def read_eirp_dbw(reading: Reading, gain_dbi: Floats) -> Floats:
    """From the first of a row's e.i.r.p., e.r.p. and transmitter power."""
    eirp_dbw = np.full(reading.count, np.nan)
    for quantity in POWERS:
        if not (reading.has(quantity) and np.isnan(eirp_dbw).any()):
            continue
        if quantity in _HOW or reading.has("power_type"):
            own_dbw = _radiated_dbw(reading, quantity, gain_dbi, np.isnan(eirp_dbw))
            eirp_dbw = fill(eirp_dbw, own_dbw)
        elif "eirp_dbw" not in reading.sources:
            reading.ambiguities.append(
                f"{reading.header('power')} does not say which power it is: set columns.eirp, "
                "columns.erp or, for the power before the antenna, columns.transmitter_power to "
                'it; or columns.power to "" to leave it unread.'
            )
    return eirp_dbw


def _radiated_dbw(reading: Reading, quantity: str, gain_dbi: Floats, needed: Booleans) -> Floats:
    header, companion = reading.header(quantity), f"{quantity}_type"
    kinds = np.full(reading.count, quantity, object)
    how = _HOW.get(quantity, "")
    if reading.has(companion):
        kinds[:] = [power_kind(cell) if cell else quantity for cell in reading.words(companion)]
        how = f", as the kind of power that {reading.header(companion)} says"
    elif (stated := meaning_of(header)) and stated.quantity in _HOW.keys() - {quantity}:
        reading.warn(
            Notice(
                "power-kind-overridden",
                f"{header} was read as {_KINDS[quantity]}, though its header names another kind "
                "of power.",
                f"Check columns.{quantity}.",
            )
        )
    if is_density(header):
        reading.warn(
            Notice(
                "density-read-as-power",
                f"{header} looks like a power density, but was read as the total power.",
            )
        )
    power_dbw = measure(reading, quantity, "eirp_dbw", how)
    needed = needed & ~np.isnan(power_dbw)
    if reading.has(companion):
        unknown = np.array([kind not in _HOW for kind in kinds], bool)
        reading.refuse(needed & unknown, companion, 'is not "EIRP", "ERP" or "conducted"')
    added_db = np.select([kinds == "eirp", kinds == "erp"], [0, DIPOLE_GAIN_DBI], np.nan)
    if (conducted := kinds == "transmitter_power").any():
        added_db[conducted] = (gain_dbi - feeder_loss_db(reading))[conducted]
        advice = "give one, or set defaults.gain_dbi"
        if alike := columns_like(reading, "gain_dbi"):
            advice = f"if {alike} is the antenna's, set columns.gain to it"
        reading.refuse(
            needed & conducted & np.isnan(gain_dbi), quantity, f"needs a gain ({advice})"
        )
    return power_dbw + added_db
