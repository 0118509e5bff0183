"""Emission masks, and the part of an emission that falls in a receiver's band."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.budget import to_decibels, to_power


@dataclass(frozen=True)
class Mask:
    """Decibels below the peak density, against the offset to either side of the carrier.

    Points are joined by straight lines in decibels, and an offset given twice makes a step. The
    first and last levels hold beyond the ends.
    """

    offset_mhz: Floats
    below_db: Floats

    def __post_init__(self) -> None:
        if self.offset_mhz.shape != self.below_db.shape or not len(self.offset_mhz):
            raise InputError(
                f"The mask has {len(self.offset_mhz)} offsets and {len(self.below_db)} levels. "
                "Give one level for each offset."
            )
        if self.offset_mhz[0] < 0 or (np.diff(self.offset_mhz) < 0).any():
            raise InputError("The mask's offsets must rise from 0: they serve both sides.")
        if (self.below_db < 0).any():
            raise InputError("The mask's levels are decibels below the peak, so none is negative.")

    def flat_within(self, edge_mhz: float) -> "Mask":
        """Completes a mask that is listed only from the channel's edge outwards, as many are."""
        if self.below_db[0] == 0:
            return self
        edge_mhz = min(edge_mhz, self.offset_mhz[0])
        return Mask(np.r_[edge_mhz, self.offset_mhz], np.r_[0, self.below_db])

    def mean_below_db(self, offset_mhz: ArrayLike, bandwidth_mhz: Floats | float) -> Floats:
        """How far below the peak the mean density is, in a band centred at each offset."""
        centre = np.abs(np.asarray(offset_mhz, float))
        low, high = centre - bandwidth_mhz / 2, centre + bandwidth_mhz / 2
        # A band that straddles the carrier is folded at it.
        power = self._integral(np.maximum(low, 0), high) + self._integral(
            0 * low, np.maximum(-low, 0)
        )
        return -to_decibels(power / bandwidth_mhz)

    def _integral(self, low: Floats, high: Floats) -> Floats:
        """Exactly, piece by piece. Differences of a running total would lose the far skirts."""
        edges = np.r_[0, self.offset_mhz, np.inf]
        levels = np.r_[self.below_db[0], self.below_db, self.below_db[-1]]
        total = np.zeros(np.shape(low))
        for start, stop, first_db, last_db in zip(
            edges, edges[1:], levels, levels[1:], strict=False
        ):
            if stop > start:
                left, right = np.clip(low, start, stop), np.clip(high, start, stop)
                slope = (last_db - first_db) / (stop - start)
                rate = slope * np.log(10) / 10
                width = -np.expm1(-rate * (right - left)) / rate if rate else right - left
                total += to_power(-first_db - slope * (left - start)) * width
        return total


def power_through_skirts(emission: Mask, receiver: Mask, offset: Floats, width: Floats) -> Floats:
    """∫ P(f) H(f) df outside the receiver's channel: the rest of the integral for FDR.

    Each mask's offsets are in its own bandwidths, so that its channel ends at 0.5. The carriers'
    `offset`, the receiver's `width` and f are in the emission's bandwidths. Where both masks are
    past their last points nothing is counted, since two endless floors have no finite sum.
    """
    from scipy.special import exprel

    offset, width = offset[:, None], width[:, None]
    emitted, passed = np.r_[0.5, emission.offset_mhz], np.r_[0.5, receiver.offset_mhz]
    edges = np.sort(
        np.hstack([offset - emitted, offset, offset + emitted, -width * passed, width * passed])
    )
    start, length = edges[:, :-1], np.diff(edges)

    def below_db(share: float) -> Floats:
        at = start + share * length
        sent_db = np.interp(np.abs(at - offset), emission.offset_mhz, emission.below_db)
        return sent_db + np.interp(np.abs(at) / width, receiver.offset_mhz, receiver.below_db)

    # Each piece is straight in decibels. It is read inside, since its ends may be steps.
    early_db, late_db = below_db(0.25), below_db(0.75)
    fall_db = 2 * np.abs(late_db - early_db)
    top_db = (early_db + late_db - fall_db) / 2
    power = length * to_power(-top_db) * exprel(-fall_db * np.log(10) / 10)
    middle = start + length / 2
    spanned = (np.abs(middle - offset) < emitted.max()) | (np.abs(middle) < width * passed.max())
    return np.sum(power, axis=1, where=spanned & (np.abs(middle) > width / 2))


def generic_mask(bandwidth_mhz: float, density_dbw_per_mhz: float) -> Mask:
    """The limits of 47 CFR 25.202(f) for a flat carrier. Real terminals do much better."""
    power_dbw = density_dbw_per_mhz + to_decibels(bandwidth_mhz)
    # The rule sets the power in 4 kHz against the carrier's whole power.
    steps_db = np.array([25, 35, 43 + power_dbw]) - to_decibels(bandwidth_mhz / 0.004)
    below_db = np.maximum.accumulate(np.r_[0, steps_db])
    return Mask(np.repeat([0.5, 1, 2.5], 2) * bandwidth_mhz, np.repeat(below_db, 2)[1:-1])
