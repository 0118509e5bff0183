"""Unread columns of a list that contradict what was read, on the unsafe side."""

import numpy as np
import pandas as pd

from geokit.inputs.stations.station_list import StationList
from geokit.inputs.tables.vocabulary import UNITS, meaning_of
from geokit.interference.budget import to_decibels
from geokit.result import Notice
from geokit.result.phrases import some

# No study passes with these warnings, and each says why in a few words.
CONTRADICTIONS = {
    "eirp-below-power": "a listed e.i.r.p. contradicts its power and its gain",
    "omni-with-default-pattern": "an omnidirectional antenna has the default pattern",
}
# More than a feeder and a combiner lose.
_MOST_FEEDER_DB = 10.0
_OMNIDIRECTIONAL = r"(?i)\s*(omni|non.?directional|rundstrahl)"


def contradictions(listed: StationList) -> list[Notice]:
    frame, found = listed.stations, []
    for header in map(str, frame.columns.drop(["geometry", "name", "pattern"])):
        if len(weak := frame["name"][_eirp_shortfall_db(frame, header) > _MOST_FEEDER_DB]):
            found.append(
                Notice(
                    "eirp-below-power",
                    f'The e.i.r.p. is over {_MOST_FEEDER_DB:g} dB less than "{header}" plus the '
                    f"gain for {some(weak.tolist())}. The lower figure is used.",
                    f'Check their units. If the e.i.r.p. is right, add "{header}" to unread.',
                )
            )
        if listed.comes_from("pattern", "default") and frame[header].dtype.kind == "O":
            is_omni = frame[header].astype(str).str.match(_OMNIDIRECTIONAL, na=False)
            has_omni = frame["pattern"].astype(str).str.contains("(?i)omni|isotropic", na=True)
            if len(names := frame["name"][is_omni & ~has_omni]):
                found.append(
                    Notice(
                        "omni-with-default-pattern",
                        f'"{header}" says that these are omnidirectional, but they have the '
                        f"default pattern: {some(names.tolist())}.",
                        'Give them a column "pattern", with "F.1336 omni".',
                    )
                )
    return found


def _eirp_shortfall_db(frame: pd.DataFrame, header: str) -> pd.Series:
    """NaN unless the header is a transmitter power that an e.i.r.p. has overruled."""
    meaning, units = meaning_of(header), UNITS["transmitter_power"]
    if not (meaning and meaning.quantity == "transmitter_power" and meaning.unit in units):
        return pd.Series(np.nan, frame.index)
    power = pd.to_numeric(frame[header].astype(str).str.replace(",", "."), errors="coerce")
    if meaning.unit.startswith("dB"):
        power_dbw = power + units[meaning.unit]
    else:
        power_dbw = to_decibels(power.where(power > 0) * units[meaning.unit])
    return power_dbw + frame["gain_dbi"] - frame["eirp_dbw"]
