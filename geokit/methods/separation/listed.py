"""What a list of planned sites says of each site's own emission, and what it must not hide."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.inputs.tables.hints import may_hold
from geokit.inputs.tables.layout import SITE_LOSSES
from geokit.inputs.tables.units import standard_level
from geokit.inputs.tables.vocabulary import above_sea, as_key
from geokit.result.phrases import some
from geokit.scenario.columns import Columns
from geokit.scenario.emission import EMISSION_UNITS, FIELD_KEYS, Emission
from geokit.scenario.unused_columns import COUNT_HEADER

_READ = ("height_m", "bandwidth_mhz", *EMISSION_UNITS, *FIELD_KEYS, *SITE_LOSSES)
_HEIGHT = r"hub|nabe|tip|a(g|ms)l|^hh?$|_(m|ft)$"
_OTHER_LENGTH = r"diam|durchm|rotor|radius|blade|dist|^(ground|altitude|elevation)"
_EMISSION = r"eirp|(^|_)erp|emission|db_?[uμµ]v|(^|_)db[mw]"
_MEASUREMENT = r"field|feldstarke|measur"
_LEVELS = (-400, 200)


class ListedEmissions:
    """The emissions that some sites' own rows give. `has_own` says which do."""

    def __init__(self, sites: Columns) -> None:
        self._sites, self._levels = sites, {key: _levels(sites, key) for key in EMISSION_UNITS}
        self.has_own = np.isfinite(list(self._levels.values())).any(axis=0)
        has_field = np.isfinite(self._levels["field_dbuv_per_m"])
        for key in FIELD_KEYS:
            if (wrong := (sites[key] <= 0) | (np.isfinite(sites[key]) & ~has_field)).any():
                raise InputError(
                    f"{key} must be over 0, with field_dbuv_per_m in the same row, and is not for "
                    f"{some(sites.names[wrong])}."
                )
        self._refuse_unread()

    def of(self, row: int, usual: Emission) -> Emission:
        """`usual` is the study's."""
        sites = self._sites
        own = {key: float(each[row]) for key, each in self._levels.items()}
        own = {key: level for key, level in own.items() if np.isfinite(level)}
        if not own:
            return usual
        (quantity, level), *others = own.items()
        with blame(sites.names[row]):
            if others:
                raise InputError(f"It has both {quantity} and {others[0][0]}. Keep one.")
            if quantity != "field_dbuv_per_m":
                width_mhz = self._number("bandwidth_mhz", row)
                return Emission(quantity=quantity, level=level, bandwidth_mhz=width_mhz)
            # Beside a field strength, a listed bandwidth may be the measuring one, so is not used.
            measured = {key: self._number(key, row) or getattr(usual, key) for key in FIELD_KEYS}
            if not all(measured.values()):
                raise InputError(f"Its field strength needs {' and '.join(FIELD_KEYS)}.")
        width_mhz = usual.bandwidth_mhz if usual.quantity == quantity else None
        return Emission(quantity=quantity, level=level, bandwidth_mhz=width_mhz, **measured)

    def _number(self, column: str, row: int) -> float | None:
        value = float(self._sites[column][row])
        return value if np.isfinite(value) else None

    def _refuse_unread(self) -> None:
        """The study's own height and emission would silently stand in for the list's."""
        sites = self._sites
        for header in map(str, sites.frame.columns.drop("geometry")):
            key = as_key(header)
            filled = sites.frame[header].astype(str).str.contains(r"\d").to_numpy(bool)
            if standard_level(key)[0] in _READ or key.endswith("_original"):
                continue
            is_length = re.search(_HEIGHT, key) and not re.search(_OTHER_LENGTH, key)
            is_height = is_length or may_hold(header, "height_m")
            if is_height and (filled & np.isnan(sites["height_m"])).any():
                advice = f'If it is the height above the ground, set columns.height = "{header}"'
                if above_sea(header):
                    advice = "A height above sea level needs terrain: give it above the ground"
            elif (re.search(_MEASUREMENT, key) and filled.any()) or (
                re.search(_EMISSION, key) and (filled & ~self.has_own).any()
            ):
                names = ", ".join([*EMISSION_UNITS, *FIELD_KEYS])
                advice = f"If it states the emission, give it as one of {names}"
            elif re.search(COUNT_HEADER, key) and filled.any():
                advice = "If it counts the interferers at a site, give each a row of its own"
            else:
                continue
            raise InputError(
                f'The column "{header}" is not read, but could change the answer. {advice}. '
                f'Otherwise set unread = ["{header}"].'
            )


def _levels(sites: Columns, quantity: str) -> Floats:
    """As a study's key, a column may be in dBm, and a density in any bandwidth."""
    levels = np.full(len(sites), np.nan)
    for key in map(as_key, map(str, sites.frame.columns)):
        name, shift_db = standard_level(key)
        if name == quantity:
            levels = np.fmax(levels, sites[key] + shift_db)
    if (wrong := (levels < _LEVELS[0]) | (levels > _LEVELS[1])).any():
        raise InputError(
            f"{quantity} must be from {_LEVELS[0]} to {_LEVELS[1]}, and is not for "
            f"{some(sites.names[wrong])}."
        )
    return levels
