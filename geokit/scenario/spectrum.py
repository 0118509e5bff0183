"""Frequency-dependent rejection (FDR): the loss between an emission and a receiver. And noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.interference.budget import (
    band_overlap_mhz,
    noise_dbw,
    noise_from_figure_dbw,
    to_decibels,
    to_power,
)
from geokit.interference.itu.bo1293 import Carrier, received_share
from geokit.interference.masks import Mask, power_through_skirts
from geokit.result import Notice

# A mask that is lower than this over its own channel is in other units.
_MOST_SLOPE_DB = 10.0
# The level outside an emission that ends at its channel's edges, where a mask must stand for it.
_NOTHING_DB = 1000.0
# The out-of-band domain usually ends 250 % of a bandwidth from the carrier.
_ADJACENT_BANDWIDTHS = 2.5


def read_mask(offset_percent: list[float], below_db: list[float], key: str) -> Mask:
    """In bandwidths, where the mask would have megahertz. `key` starts the names of its keys."""
    mask = Mask(np.array(offset_percent) / 100, np.array(below_db)).flat_within(0.5)
    if (channel_db := float(mask.mean_below_db(0, 1.0))) > _MOST_SLOPE_DB:
        raise InputError(
            f"The mask is {channel_db:.0f} dB down within the channel. Count {key}_db from the "
            f"level there, and {key}_offset_percent from the carrier: the channel's edge is 50."
        )
    return mask


def are_adjacent(offset_mhz: ArrayLike, emission_mhz: ArrayLike, victim_mhz: ArrayLike) -> Booleans:
    """Channels that are close, and overlap so little that their skirts decide the FDR."""
    apart = (
        band_overlap_mhz(offset_mhz, emission_mhz, victim_mhz)
        < np.minimum(emission_mhz, victim_mhz) / 100
    )
    return apart & (
        np.abs(offset_mhz) <= _ADJACENT_BANDWIDTHS * np.maximum(emission_mhz, victim_mhz)
    )


@dataclass(frozen=True, kw_only=True)
class Spectrum:
    """The shape of the interferers' spectra: a mask, an ACLR or a root raised cosine; else flat.

    The `aclr_db` that its methods take is each interferer's own, or NaN if it has none.

    Attributes:
        mask: From `read_mask`.
        side_lobes_db: With `roll_off`, the levels of regrown side lobes.
    """

    mask: Mask | None = None
    aclr_db: float | None = None
    roll_off: float | None = None
    side_lobes_db: tuple[float, ...] = ()

    @property
    def is_ideal(self) -> bool:
        return self.mask is None and self.aclr_db is None and self.roll_off is None

    @property
    def assumption(self) -> Notice:
        if self.mask is not None:
            words = "Unless its row gives an ACLR, each emission follows the mask."
            return Notice("emission-mask", words)
        if self.aclr_db is not None:
            return Notice(
                "emission-aclr",
                f"Unless its row gives another, each emission has an ACLR of {self.aclr_db:g} dB, "
                "which holds at every offset outside its channel.",
            )
        if self.roll_off is not None:
            return Notice(
                "root-raised-cosine",
                "Emissions and filters are root raised cosines, by ITU-R BO.1293-2. A bandwidth is "
                f"the symbol rate times {1 + self.roll_off:g}.",
            )
        return Notice(
            "flat-emission",
            "Unless its row gives an ACLR, each emission is flat and ends at its channel's edges.",
            "Give [emission] a mask or aclr_db to count unwanted emissions.",
        )

    @cached_property
    def _channel_db(self) -> float:
        """The channel holds the whole e.i.r.p., however the mask slopes within it."""
        return 0.0 if self.mask is None else float(self.mask.mean_below_db(0, 1.0))

    def rejection_db(
        self,
        offset_mhz: ArrayLike,
        emission_mhz: ArrayLike,
        victim_mhz: ArrayLike,
        aclr_db: ArrayLike = np.nan,
    ) -> Floats:
        """From the transmitter's and the receiver's bandwidths. Infinite if nothing passes."""
        share = self.share_in_band(offset_mhz, emission_mhz, victim_mhz, aclr_db)
        return np.maximum(-to_decibels(share), 0)

    def share_in_band(
        self,
        offset_mhz: ArrayLike,
        emission_mhz: ArrayLike,
        victim_mhz: ArrayLike,
        aclr_db: ArrayLike,
    ) -> Floats:
        """The share of an emission's power that falls in a receiver's band."""
        offset, width = np.abs(offset_mhz) / emission_mhz, np.divide(victim_mhz, emission_mhz)
        aclr_db = self._aclr_db(aclr_db)
        overlap = band_overlap_mhz(offset, 1, width)
        # Channels that only touch overlap by a rounding error.
        share = np.where(overlap > 1e-9, overlap, 0)
        if (roll_off := self.roll_off) is not None:
            wanted = Carrier(symbol_rate_mbaud=width / (1 + roll_off), roll_off=roll_off)
            other = Carrier(
                symbol_rate_mbaud=1 / (1 + roll_off),
                roll_off=roll_off,
                side_lobes_db=self.side_lobes_db,
            )
            share = received_share(wanted, other, offset)
        elif self.mask is not None:
            masked = width * to_power(self._channel_db - self.mask.mean_below_db(offset, width))
            share = np.where(np.isnan(aclr_db), masked, share)
        return share + (width - overlap) * np.nan_to_num(to_power(-aclr_db))

    def share_through_skirts(
        self,
        receiver: Mask,
        offset_mhz: ArrayLike,
        emission_mhz: ArrayLike,
        victim_mhz: ArrayLike,
        aclr_db: ArrayLike,
    ) -> Floats:
        """The share that a filter's mask lets through from outside the receiver's band."""
        offset, width = np.abs(offset_mhz) / emission_mhz, np.divide(victim_mhz, emission_mhz)
        floor_db = np.nan_to_num(self._aclr_db(aclr_db), nan=_NOTHING_DB)
        # A register has few distinct channels.
        columns = np.column_stack(np.broadcast_arrays(offset, width, floor_db))
        kinds, kind_of = np.unique(columns, axis=0, return_inverse=True)
        share = np.empty(len(kinds))
        for level_db in np.unique(kinds[:, 2]):
            at = kinds[:, 2] == level_db
            emission, channel_db = Mask(np.array([0.5, 0.5]), np.array([0, level_db])), 0.0
            if self.mask is not None and level_db == _NOTHING_DB:
                emission, channel_db = self.mask, self._channel_db
            power = power_through_skirts(emission, receiver, kinds[at, 0], kinds[at, 1])
            share[at] = power * to_power(channel_db)
        return share[kind_of.ravel()]

    def _aclr_db(self, own_db: ArrayLike) -> Floats:
        shared_db = np.nan if self.aclr_db is None else self.aclr_db
        return np.where(np.isnan(own_db), shared_db, own_db)

    def noise_dbw(
        self, temperature_k: ArrayLike, figure_db: ArrayLike, victim_mhz: ArrayLike
    ) -> Floats:
        """By the temperature or, where that is NaN, by the noise figure with 290 K outside."""
        noise_mhz = np.divide(victim_mhz, 1 + (self.roll_off or 0))
        by_figure_dbw = noise_from_figure_dbw(figure_db, noise_mhz)
        return np.where(np.isnan(temperature_k), by_figure_dbw, noise_dbw(temperature_k, noise_mhz))
