"""What each receiver can bear, and what its polarization spares it."""

import re

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.errors import InputError, blame
from geokit.interference.budget import to_decibels
from geokit.methods.coordination.spectrum import Spectrum
from geokit.methods.coordination.tables import CoordinationStudy, CriteriaTable
from geokit.methods.ledger import Ledger
from geokit.methods.stations import Stations
from geokit.methods.wording import some, span

_LONG_TERM_DB = -10.0

# Opposite signs are orthogonal. 0 is unknown, or both at once.
_SENSES = {
    **dict.fromkeys(["", "m", "mixed", "d", "dual", "x", "hv", "vh"], 0),
    **dict.fromkeys(["h", "horizontal"], 1),
    **dict.fromkeys(["v", "vertical"], -1),
    **dict.fromkeys(["r", "rhc", "rhcp", "cr"], 2),
    **dict.fromkeys(["l", "lhc", "lhcp", "cl"], -2),
}

COLUMNS = (
    "noise_temperature_k",
    "noise_figure_db",
    "noise_dbw",
    "long_term_max_i_over_n_db",
    "short_term_max_i_over_n_db",
    "wanted_transmitter",
)
_LOOKS_LIKE = (
    r"noise|wanted|i_over_n|temperat|criteri|threshold|limit|bruit|rausch|ruido|噪声"
    r"|(^|_)(i_n|c_i|inr|nf|t_?sys)($|_)"
)


class Criteria:
    """`limits_db` has each receiver's I/N (columns) for each of `terms` (rows), at `percents`.

    It is judged in `bandwidth_mhz`, which holds `noise_dbw`.
    """

    def __init__(
        self, study: CoordinationStudy, receivers: Stations, spectrum: Spectrum, ledger: Ledger
    ) -> None:
        self.table = table = study.criteria or CriteriaTable()
        self._receivers, self._spectrum = receivers, spectrum
        own_mhz, reference_mhz = receivers["bandwidth_mhz"], table.reference_bandwidth_mhz
        self.bandwidth_mhz = np.minimum(own_mhz, reference_mhz or np.inf)
        self.terms = ["long_term", *["short_term"] * (table.short_term_percent is not None)]
        self.percents = [study.propagation.percent, table.short_term_percent][: len(self.terms)]
        for header in receivers.unread(_LOOKS_LIKE, COLUMNS):
            ledger.warnings.append(
                f'The receivers\' column "{header}" is not read. Those that are: '
                f"{', '.join(COLUMNS)}."
            )
        with blame("receivers"):
            own = [receivers[f"{term}_max_i_over_n_db"] for term in ("long_term", "short_term")]
            if len(self.terms) == 1 and np.isfinite(own[1]).any():
                raise InputError("short_term_max_i_over_n_db needs a short term in [criteria].")
            long_db = table.long_term_max_i_over_n_db
            shared = np.array(
                [_LONG_TERM_DB if long_db is None else long_db, table.short_term_max_i_over_n_db],
                float,
            )
            self.limits_db = np.where(np.isnan(own), shared[:, None], own)[: len(self.terms)]
            self.noise_dbw = self._noise_dbw(receivers, spectrum)
        self.noise_dbw = self.noise_dbw + to_decibels(self.bandwidth_mhz / own_mhz)
        period = study.propagation.period
        ledger.settings["Criteria"] = "; ".join(
            f"I/N of {span(limits)} dB" + (f" for {percent:g} % of {period}" if percent else "")
            for limits, percent in zip(self.limits_db, self.percents, strict=True)
        )
        if reference_mhz:
            ledger.settings["Criteria"] += f", in any {reference_mhz:g} MHz"
            ledger.assumptions.append(
                f"A receiver's I/N is that of the {reference_mhz:g} MHz of its band nearest to "
                "each transmitter. An aggregate adds these as if they were the same part."
            )
        if long_db is None and np.isnan(own[0]).any():
            ledger.assumptions.append("By default a receiver can bear an I/N of −10 dB.")

    def rejection_db(
        self, rows: int | Integers, frequency_ghz: ArrayLike, bandwidth_mhz: ArrayLike
    ) -> Floats:
        """Of emissions, in the part of some receivers' bands that is nearest to each."""
        hearing, judged_mhz = self._receivers, self.bandwidth_mhz[rows]
        offset_mhz = 1000 * np.abs(np.subtract(frequency_ghz, hearing["frequency_ghz"][rows]))
        play_mhz = (hearing["bandwidth_mhz"][rows] - judged_mhz) / 2
        return self._spectrum.rejection_db(
            np.maximum(offset_mhz - play_mhz, 0), bandwidth_mhz, judged_mhz
        )

    def _noise_dbw(self, receivers: Stations, spectrum: Spectrum) -> Floats:
        bandwidth_mhz, table = receivers["bandwidth_mhz"], self.table
        own = receivers["noise_temperature_k"], receivers["noise_figure_db"]
        shared_k, shared_db = np.array([table.noise_temperature_k, table.noise_figure_db], float)
        noise_dbw = receivers["noise_dbw"]
        for kelvin, figure_db in (own, (shared_k, shared_db)):
            derived_dbw = spectrum.noise_dbw(kelvin, figure_db, bandwidth_mhz)
            noise_dbw = np.where(np.isnan(noise_dbw), derived_dbw, noise_dbw)
        if (unknown := np.isnan(noise_dbw)).any():
            raise InputError(
                f"The noise is not known for {some(receivers.names[unknown])}. Give "
                "noise_temperature_k or noise_figure_db, as a column or under [criteria]."
            )
        return noise_dbw


def senses(stations: Stations) -> Floats:
    cells = stations.text("polarization", "polarisation", "pol")
    words = [re.sub(r"\W", "", cell.lower()) for cell in cells]
    for name, cell, word in zip(stations.names, cells, words, strict=True):
        if word not in _SENSES:
            raise InputError(
                f'{name} has the polarization "{cell}". Use H, V, RHCP, LHCP, mixed or a blank.'
            )
    return np.array([_SENSES[word] for word in words], float)


def polarization_loss_db(sent: Floats, heard: float, cross_polar_db: float) -> Floats:
    """All of the discrimination if orthogonal; half the power between linear and circular."""
    mismatch_db = np.where(sent == -heard, cross_polar_db, min(cross_polar_db, 3.0))
    return mismatch_db * ((sent != heard) & (sent * heard != 0))
