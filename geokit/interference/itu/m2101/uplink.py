"""The emission of one user's terminal (UE) under uplink power control."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy  # Its parts load when first used.
from numpy.typing import ArrayLike

from geokit.antennas import M2101, Isotropic
from geokit.antennas.panels import Panel
from geokit.antennas.pattern import own_frame
from geokit.arrays import Floats
from geokit.errors import InputError, require_range
from geokit.interference.itu.m2101.access_loss import access_loss
from geokit.propagation.checks import within
from geokit.propagation.p2109 import loss_at_deviate_db

BLOCK_MHZ = 0.18
# A terminal's panel faces its base station, but for uniform errors of up to these angles.
_AZIMUTH_ERROR_DEG, _ELEVATION_ERROR_DEG = 60.0, 90.0
# One user is made from this many uniform numbers.
_DIMENSIONS = 8
# A mean is taken over 2 to this power of quasi-random users, at directions this far apart.
_MEAN_USERS_LOG2 = 15
_AZIMUTH_STEP_DEG, _ELEVATION_STEP_DEG = 10.0, 2.0


def resource_blocks(bandwidth_mhz: float, users: int) -> int:
    """Each user's number of 180 kHz blocks, when they share 90 % of the channel."""
    require_range("bandwidth_mhz", bandwidth_mhz, 0.2, 10_000)
    # Rounded first, so that a whole number of blocks does not lose one.
    blocks = math.floor(round(0.9 * bandwidth_mhz / BLOCK_MHZ, 6))
    require_range("The number of users of a sector", users, 1, blocks)
    return int(blocks // users)


@dataclass(frozen=True, kw_only=True)
class PowerControl:
    """The rule by which a terminal makes up for a share `alpha` of its coupling loss."""

    p0_dbm_per_block: float
    alpha: float
    blocks: int
    max_power_dbm: float
    range_db: float

    def __post_init__(self) -> None:
        require_range("p0_dbm_per_block", self.p0_dbm_per_block, -200, 30)
        require_range("alpha", self.alpha, 0, 1)
        require_range("blocks", self.blocks, 1, 100_000)
        require_range("The terminal's greatest power in dBm", self.max_power_dbm, -50, 60)
        require_range("The terminal's range of power in dB", self.range_db, 0, 200)

    @property
    def bandwidth_mhz(self) -> float:
        """The part of the channel that one terminal occupies."""
        return self.blocks * BLOCK_MHZ

    def power_dbm(self, coupling_loss_db: ArrayLike) -> Floats:
        """The conducted power, for a loss that includes the gains of both antennas."""
        base_dbm = 10 * math.log10(self.blocks) + self.p0_dbm_per_block
        wanted_dbm = base_dbm + self.alpha * np.asarray(coupling_loss_db, float)
        return np.clip(wanted_dbm, self.max_power_dbm - self.range_db, self.max_power_dbm)


@dataclass(frozen=True)
class UplinkEmission:
    """What a terminal emits towards a victim.

    Attributes:
        power_dbm: The conducted power, after power control.
        eirp_dbm: The e.i.r.p. over the terminal's own blocks, less ohmic, body and building losses.
        unwanted_gain_db: What to add to an unwanted emission's fixed TRP to get its e.i.r.p.: the
            normalised gain of one element, less body and building losses.
        leakage_eirp_dbm: As `eirp_dbm` for one element, from which to take an ACLR.
    """

    power_dbm: Floats
    eirp_dbm: Floats
    unwanted_gain_db: Floats
    leakage_eirp_dbm: Floats


@dataclass(frozen=True, kw_only=True)
class Uplink:
    """One terminal at a random place in a sector's cell, while it transmits.

    Directions are those of the victim: an azimuth from that of the sector's panel, and the true
    elevation at the terminal. The victim is taken to be far outside the cell.

    Attributes:
        panel: The base station's antenna, as it receives in its channel.
        antenna: The terminal's. An array steers at the base station without limit.
        model: "UMa" or "UMi".
        building: P.2109's class. An indoor user has one draw of it for both of its paths.
    """

    panel: Panel
    antenna: M2101 | Isotropic
    control: PowerControl
    model: str
    frequency_ghz: float
    body_loss_db: float
    indoor_percent: float
    building: str = "traditional"
    ohmic_loss_db: float = 0.0
    base_station_loss_db: float = 0.0

    def __post_init__(self) -> None:
        for name in ("body_loss_db", "indoor_percent", "ohmic_loss_db", "base_station_loss_db"):
            require_range(name, getattr(self, name), 0, 100)
        if not isinstance(self.antenna, M2101 | Isotropic):
            raise InputError("A terminal's antenna must be an M.2101 array or isotropic.")
        # The models refuse what they do not cover now, and not in the middle of a study.
        _Terminals(self, np.full((_DIMENSIONS, 1), 0.5))

    def draw(
        self, rng: np.random.Generator, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
    ) -> UplinkEmission:
        """One independent terminal for each direction."""
        shape = np.broadcast(azimuth_deg, elevation_deg).shape
        terminals = _Terminals(self, rng.random((_DIMENSIONS, *shape)))
        return terminals.towards(azimuth_deg, elevation_deg)

    def mean(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0) -> UplinkEmission:
        """The means in watts over the users. They are tabulated, and the same on every call."""
        azimuth = np.abs((within("azimuth_deg", azimuth_deg) + 180) % 360 - 180)
        if isinstance(self.antenna, Isotropic):
            azimuth = np.zeros_like(azimuth)
        elevation = within("elevation_deg", elevation_deg, -90, 90)
        across, upward = np.broadcast_arrays(
            azimuth / _AZIMUTH_STEP_DEG, elevation / _ELEVATION_STEP_DEG
        )
        corner = np.floor(across) + 1j * np.floor(upward)
        corners, which = np.unique(corner.ravel(), return_inverse=True)
        means = np.zeros((across.size, 4))
        for right, up in ((0, 0), (1, 0), (0, 1), (1, 1)):
            table = np.array(
                [_mean_watts(self, each.real + right, each.imag + up) for each in corners]
            ).reshape(-1, 4)
            weight = (1 - abs(across - corner.real - right)) * (1 - abs(upward - corner.imag - up))
            means += np.reshape(weight, (-1, 1)) * table[which]
        return UplinkEmission(*10 * np.log10(means.T.reshape(4, *across.shape)))


class _Terminals:
    """Users with their places, buildings, panels and powers, made from uniform numbers."""

    def __init__(self, link: Uplink, shares: Floats) -> None:
        across, outward, turn, tilt, sight, shadow, wall, indoors = shares
        panel, self._link = link.panel, link
        users = panel.cell.place(across, outward)
        down_deg = panel.user_elevation_deg(users)
        self._is_indoors = indoors < link.indoor_percent / 100
        self._wall_deviate = _deviate(wall)
        # The direction of the base station, and that of the terminal's panel.
        self._base_deg = users.azimuth_deg + 180, -down_deg
        self._facing_deg = (
            self._base_deg[0] + _AZIMUTH_ERROR_DEG * (2 * turn - 1),
            self._base_deg[1] + _ELEVATION_ERROR_DEG * (2 * tilt - 1),
        )
        loss = access_loss(
            link.model,
            link.frequency_ghz,
            users.distance_m,
            base_height_m=panel.height_m,
            user_height_m=panel.cell.user_height_m,
        )
        self.power_dbm = link.control.power_dbm(
            loss.at(sight, _deviate(shadow))
            + link.base_station_loss_db
            + link.ohmic_loss_db
            + self._surroundings_db(down_deg)
            - panel.gain_dbi(users.azimuth_deg, down_deg, users)
            - self._gain_dbi(*self._base_deg)
        )

    def towards(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> UplinkEmission:
        antenna, loss_db = self._link.antenna, self._surroundings_db(elevation_deg)
        radiated_dbm = self.power_dbm - self._link.ohmic_loss_db - loss_db
        eirp_dbm = radiated_dbm + self._gain_dbi(azimuth_deg, elevation_deg)
        if isinstance(antenna, Isotropic):
            # A TRP already includes the inefficiency that a gain under 0 dBi expresses.
            return UplinkEmission(self.power_dbm, eirp_dbm, -loss_db, eirp_dbm)
        element = replace(antenna, correlation=0.0, normalised=False)
        direction = own_frame(azimuth_deg, elevation_deg, *self._facing_deg)
        element_dbi = element.composite_dbi(*direction, factor=np.ones(()))
        unwanted_db = element_dbi - element.total_gain_db() - loss_db
        return UplinkEmission(self.power_dbm, eirp_dbm, unwanted_db, radiated_dbm + element_dbi)

    def _gain_dbi(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats | float:
        antenna = self._link.antenna
        if isinstance(antenna, Isotropic):
            return antenna.peak_gain_dbi
        return antenna.tracking_gain_dbi(
            azimuth_deg,
            elevation_deg,
            user_azimuth_deg=self._base_deg[0],
            user_elevation_deg=self._base_deg[1],
            pointing_azimuth_deg=self._facing_deg[0],
            pointing_elevation_deg=self._facing_deg[1],
        )

    def _surroundings_db(self, elevation_deg: ArrayLike) -> Floats:
        """The loss in the user's body, and in the building if there is one."""
        link = self._link
        wall_db = loss_at_deviate_db(
            link.frequency_ghz, self._wall_deviate, link.building, elevation_deg
        )
        return link.body_loss_db + np.where(self._is_indoors, wall_db, 0.0)


def _deviate(share: Floats) -> Floats:
    return scipy.special.ndtri(np.maximum(share, 1e-16))


@lru_cache(maxsize=4)
def _even_terminals(link: Uplink) -> _Terminals:
    from scipy.stats import qmc

    # Unscrambled points need no seed. Half a step moves them off the ends of the range.
    shares = qmc.Sobol(_DIMENSIONS, scramble=False).random_base2(_MEAN_USERS_LOG2)
    return _Terminals(link, shares.T + 0.5 / len(shares))


@lru_cache(maxsize=65_536)
def _mean_watts(link: Uplink, azimuth_steps: float, elevation_steps: float) -> tuple[float, ...]:
    """The means of an `UplinkEmission`'s fields as power ratios, at one entry of the table."""
    elevation_deg = min(elevation_steps * _ELEVATION_STEP_DEG, 90)
    emission = _even_terminals(link).towards(azimuth_steps * _AZIMUTH_STEP_DEG, elevation_deg)
    return tuple(float(np.mean(10 ** (level / 10))) for level in vars(emission).values())
