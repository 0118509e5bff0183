"""Columns of a list of planned sites that are not read, and could turn a pass into a failure."""

import re

import numpy as np

from geokit.errors import InputError
from geokit.inputs.tables.hints import may_hold
from geokit.inputs.tables.layout import SITE_LOSSES
from geokit.inputs.tables.vocabulary import as_key
from geokit.scenario.emission import EMISSION_UNITS
from geokit.scenario.stations import Columns

_READ = ("height_m", "bandwidth_mhz", *EMISSION_UNITS, *SITE_LOSSES)
_EMISSION = r"eirp|(^|_)erp|emission|field|feldstarke|db_?[uμµ]v|(^|_)db[mw]"
_COUNT = r"(^|_)(count|quantity|units|anzahl|(number|no)_of_\w+)$"


def refuse_unread(sites: Columns) -> None:
    """The study's own height and emission would silently stand in for the list's."""
    lacks_height = np.isnan(sites["height_m"])
    lacks_emission = np.isnan([sites[key] for key in EMISSION_UNITS]).all(axis=0)
    for header in map(str, sites.frame.columns.drop("geometry")):
        key = as_key(header)
        filled = sites.frame[header].astype(str).str.contains(r"\d").to_numpy(bool)
        if key in _READ or key.endswith("_original"):
            continue
        if may_hold(header, "height_m") and (filled & lacks_height).any():
            advice = f'If it is the height of the source, set columns.height = "{header}"'
        elif re.search(_EMISSION, key) and (filled & lacks_emission).any():
            advice = f"If it is the emission, give it as one of {', '.join(EMISSION_UNITS)}"
        elif re.search(_COUNT, key) and filled.any():
            advice = "If it counts the interferers at a site, give each a row of its own"
        else:
            continue
        raise InputError(
            f'The column "{header}" is not read, but could change the answer. {advice}. Otherwise '
            f'set unread = ["{header}"].'
        )
