"""How much of an emission a receiver takes in, and what else it hears."""

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.interference.bo1293 import Carrier, received_share
from geokit.interference.budget import (
    band_overlap_mhz,
    noise_dbw,
    noise_from_figure_dbw,
    to_decibels,
)
from geokit.interference.masks import Mask
from geokit.methods.coordination.tables import EmissionTable

# A mask that is lower than this over its own channel is in other units.
_MOST_SLOPE_DB = 10.0


class Spectrum:
    def __init__(self, table: EmissionTable) -> None:
        self._table, self._mask = table, None
        self.assumption = (
            "Each emission is flat and ends at its channel's edges, so a neighbouring channel does "
            "no harm. Give [emission] a mask to count it."
        )
        if table.mask_db is not None:
            # In bandwidths, where the mask would have megahertz.
            with blame("emission"):
                offsets = np.array(table.mask_offset_percent) / 100
                self._mask = Mask(offsets, np.array(table.mask_db)).flat_within(0.5)
                # The channel holds the whole e.i.r.p., however the mask slopes within it.
                self._channel_db = float(self._mask.mean_below_db(0, 1.0))
                if self._channel_db > _MOST_SLOPE_DB:
                    raise InputError(
                        f"The mask is {self._channel_db:.0f} dB down within the channel. Count "
                        "mask_db from the level there, and mask_offset_percent from the carrier: "
                        "the channel's edge is 50."
                    )
            self.assumption = "Each emission follows the mask. A receiver's filter is a rectangle."
        elif table.roll_off is not None:
            self.assumption = (
                "Emissions and filters are root raised cosines, by ITU-R BO.1293-2. A bandwidth is "
                f"the symbol rate times {1 + table.roll_off:g}."
            )

    def rejection_db(
        self, offset_mhz: ArrayLike, sent_mhz: ArrayLike, heard_mhz: ArrayLike
    ) -> Floats:
        """From the transmitter's and the receiver's bandwidths. Infinite if nothing passes."""
        offset, width = np.abs(offset_mhz) / sent_mhz, np.divide(heard_mhz, sent_mhz)
        if (roll_off := self._table.roll_off) is not None:
            wanted = Carrier(symbol_rate_mbaud=width / (1 + roll_off), roll_off=roll_off)
            other = Carrier(
                symbol_rate_mbaud=1 / (1 + roll_off),
                roll_off=roll_off,
                side_lobes_db=tuple(self._table.side_lobes_db),
            )
            passed_db = to_decibels(received_share(wanted, other, offset))
        elif self._mask is not None:
            passed_db = to_decibels(width) - self._mask.mean_below_db(offset, width)
            passed_db += self._channel_db
        else:
            overlap = band_overlap_mhz(offset, 1, width)
            # Channels that only touch overlap by a rounding error.
            passed_db = to_decibels(np.where(overlap > 1e-9, overlap, 0))
        return np.maximum(-passed_db, 0)

    def noise_dbw(
        self, temperature_k: ArrayLike, figure_db: ArrayLike, heard_mhz: ArrayLike
    ) -> Floats:
        """By the temperature or, where that is NaN, by the noise figure with 290 K outside."""
        noise_mhz = np.divide(heard_mhz, 1 + (self._table.roll_off or 0))
        by_figure_dbw = noise_from_figure_dbw(figure_db, noise_mhz)
        return np.where(np.isnan(temperature_k), by_figure_dbw, noise_dbw(temperature_k, noise_mhz))
