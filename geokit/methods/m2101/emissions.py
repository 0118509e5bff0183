"""What a network's base stations and users emit towards a victim, in that victim's band."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geokit.antennas.panels import Panel
from geokit.arrays import Floats, Integers
from geokit.interference.budget import band_overlap_mhz, to_decibels, to_power
from geokit.interference.itu.m2101.summing import Emissions
from geokit.methods.m2101.networks import Network
from geokit.methods.m2101.sectors import TRP_REDUCTION
from geokit.methods.m2101.victims import Victim
from geokit.scenario.stations import Aimed

# A site of a density faces one of this many azimuths.
_TURNS = 72
_CHOICES = 16_384
_USER_AZIMUTH_STEP_DEG, _USER_ELEVATION_STEP_DEG = 30.0, 4.0
# Terminals share this much of their channel.
_OCCUPIED = 0.9
_SECTORS_AT_ONCE = 2000
# In a small network one sector may decide the tail, so each is tabulated for more users.
_FEWEST_USERS, _MOST_USERS, _USERS_IN_ALL = 987, 10_000, 3_000_000


@dataclass(frozen=True)
class Overlap:
    """How each sector's channel lies against a victim's band.

    Attributes:
        in_band: The share of the channel's power that falls in the judged band.
        passed: The share that the victim's selectivity lets in from outside its band.
        outside_mhz: The part of the judged band that only unwanted emissions reach.
        beams: How many of the sector's beams or users the victim takes in at once.
    """

    in_band: Floats
    passed: Floats
    outside_mhz: Floats
    beams: Integers

    @classmethod
    def of(cls, network: Network, victim: Victim) -> "Overlap":
        channel_mhz, judged_mhz = network.sectors["bandwidth_mhz"].to_numpy(), victim.judged_mhz
        offset_mhz = 1000 * np.abs(
            network.sectors["frequency_ghz"].to_numpy() - victim.frequency_ghz
        )
        nearest_mhz = np.maximum(offset_mhz - (victim.bandwidth_mhz - judged_mhz) / 2, 0)
        # Bands that only touch overlap by a rounding error.
        shared_mhz = band_overlap_mhz(nearest_mhz, channel_mhz, judged_mhz).round(6)
        outside = 1 - band_overlap_mhz(offset_mhz, channel_mhz, victim.bandwidth_mhz) / channel_mhz
        acs_db, users = victim.section.acs_db, network.equipment.require("ues_per_sector")
        # Each user has its own part of the channel. Rounding down gives the longer tail.
        beams = np.clip(np.floor(users * shared_mhz / channel_mhz + 1e-9), 1, users)
        return cls(
            in_band=shared_mhz / channel_mhz,
            passed=outside * (0.0 if acs_db is None else to_power(-acs_db)),
            outside_mhz=np.maximum(judged_mhz - shared_mhz, 0),
            beams=np.where(shared_mhz > 0, beams, users).astype(np.int64),
        )


def unwanted_trp_dbw_per_mhz(network: Network, station: str) -> float | None:
    """`station` is "bs" or "ue"."""
    section = network.section
    if section.unwanted_limit is None:
        if station == "bs":
            return section.unwanted_trp_dbw_per_mhz
        return section.ue_unwanted_trp_dbw_per_mhz
    year = "_2027" if section.unwanted_limit.endswith("2027") else ""
    limit_dbw = network.equipment.require(f"{station}_unwanted_trp{year}_dbw_per_200mhz")
    return float(limit_dbw - to_decibels(200))


def downlink(network: Network, victim: Victim, elevation_deg: Floats) -> Emissions:
    """`elevation_deg` is that at which each place's path leaves its antenna."""
    sectors, overlap = network.sectors, Overlap.of(network, victim)
    power_w = to_power(sectors["power_dbw"].to_numpy())
    if (trp := unwanted_trp_dbw_per_mhz(network, "bs")) is None:
        leak = np.nan_to_num(to_power(-sectors["aclr_db"].to_numpy()))
        unwanted_w_per_mhz = power_w * leak / sectors["bandwidth_mhz"].to_numpy()
    else:
        unwanted_w_per_mhz = to_power(trp - sectors[TRP_REDUCTION].to_numpy())
    aims = sectors.assign(
        beamed_w=power_w * (overlap.in_band + overlap.passed),
        unwanted_w=unwanted_w_per_mhz * overlap.outside_mhz,
        elevation_deg=elevation_deg[network.place],
    )
    if network.is_listed:
        aims["offset_deg"] = _offsets_deg(network)
        row, turns = np.arange(len(aims)), 1
    else:
        # The steps are 0.2° at the horizon, where the gain changes fastest, and 1° at 10°.
        steps, row = np.unique(
            np.rint(10 * np.arcsinh(aims["elevation_deg"] / 2)), return_inverse=True
        )
        [panel], turns = network.panels, _TURNS
        aims = aims.iloc[np.zeros(len(steps) * turns, int)].assign(
            elevation_deg=np.repeat(2 * np.sinh(steps / 10), turns),
            offset_deg=np.tile(np.arange(turns) * 360 / turns, len(steps)),
            height_m=panel.height_m,
            downtilt_deg=panel.downtilt_deg,
        )
    powers, columns, mean = _tabulate(network, aims.reset_index(drop=True), victim.is_telescope)
    return Emissions(
        powers=powers,
        columns=columns,
        row=row.astype(np.int64) * turns,
        law=np.array(sectors["panel"], np.int64),
        draws=np.ones_like(overlap.beams) if victim.is_telescope else overlap.beams,
        mean=mean.reshape(-1, turns).mean(axis=1)[row],
        peak=powers.reshape(-1, turns * powers.shape[1]).max(axis=1).astype(float)[row],
        turns=turns,
    )


def _offsets_deg(network: Network) -> Floats:
    """The victims' azimuth from each listed panel. One with no azimuth faces them."""
    sectors = network.sectors
    offset_deg = np.array(sectors["bearing_deg"] - sectors["panel_azimuth_deg"])
    for number in np.unique(sectors["panel"][np.isnan(offset_deg)]):
        chosen = np.isnan(offset_deg) & (sectors["panel"] == number).to_numpy()
        offset_deg[chosen] = Aimed(network.panels[number].antenna, 0.0, 0.0).beam_deg[0]
    return offset_deg


def _tabulate(
    network: Network, aims: pd.DataFrame, is_averaged: bool
) -> tuple[Floats, Integers, Floats]:
    """A row of powers for each aim, the law of each panel's columns, and each row's mean."""
    section = network.section
    powers, mean = np.zeros((len(aims), 1), np.float32), np.zeros(len(aims))
    columns = np.zeros((len(network.panels), 1 if is_averaged else _CHOICES), np.int32)
    users = int(np.clip(_USERS_IN_ALL // len(aims), _FEWEST_USERS, _MOST_USERS))
    for number, rows in aims.groupby("panel").indices.items():
        panel = network.panels[number]
        normalised = section.has_unwanted_trp and section.normalise_trp
        unwanted = panel.with_correlation(section.unwanted_correlation, normalised=normalised)
        terms = [
            (each, key)
            for each, key in ((panel, "beamed_w"), (unwanted, "unwanted_w"))
            if aims[key].to_numpy()[rows].any()
        ]
        for first in range(0, len(rows) if terms else 0, _SECTORS_AT_ONCE):
            some = rows[first : first + _SECTORS_AT_ONCE]
            watts, weights = _watts(terms, aims.iloc[some], users)
            mean[some] = (watts * weights).sum(axis=1)
            if is_averaged:
                powers[some, 0] = mean[some]
                continue
            if watts.shape[1] > powers.shape[1]:
                powers = np.pad(powers, [(0, 0), (0, watts.shape[1] - powers.shape[1])])
            powers[some, : watts.shape[1]] = watts
            columns[number] = np.searchsorted(
                np.cumsum(weights), (np.arange(_CHOICES) + 0.5) / _CHOICES
            )
    return powers, columns, mean


def _watts(terms: list[tuple[Panel, str]], aims: pd.DataFrame, users: int) -> tuple[Floats, Floats]:
    """The terms add for the same user. One whose beam does not move has a single column."""
    watts: Floats = np.zeros((len(aims), 1))
    weights: Floats = np.ones(1)
    for panel, key in terms:
        found = panel.sector_gains(
            aims["offset_deg"].to_numpy(),
            aims["elevation_deg"].to_numpy(),
            height_m=aims["height_m"].to_numpy(),
            downtilt_deg=aims["downtilt_deg"].to_numpy(),
            least_users=users,
        )
        watts = watts + found.gains * aims[key].to_numpy()[:, None]
        weights = max(weights, found.weights, key=len)
    return watts, weights


def uplink(
    network: Network, victim: Victim, elevation_deg: Floats, random: np.random.Generator
) -> Emissions:
    """All of a sector's users together. `elevation_deg` is that at which their path leaves."""
    sectors, section, overlap = network.sectors, network.section, Overlap.of(network, victim)
    kinds = sectors[["frequency_ghz", "bandwidth_mhz"]].assign(
        # Towards the horizontal a wall has its least loss.
        elevation_deg=np.trunc(elevation_deg[network.place] / _USER_ELEVATION_STEP_DEG),
        offset_deg=0.0,
    )
    if network.is_listed and network.equipment.ue_gain_dbi is None:
        turn_deg = np.abs((_offsets_deg(network) + 180) % 360 - 180)
        kinds["offset_deg"] = np.rint(turn_deg / _USER_AZIMUTH_STEP_DEG) * _USER_AZIMUTH_STEP_DEG
    distinct, first, row = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
    trp, tables = unwanted_trp_dbw_per_mhz(network, "ue"), []
    for (frequency_ghz, channel_mhz, steps, offset_deg), sector in zip(
        distinct, first, strict=True
    ):
        equipment = network.equipment.override(bandwidth_mhz=channel_mhz)
        # An unknown azimuth is drawn.
        is_known = network.is_listed and np.isfinite(sectors["panel_azimuth_deg"]).all()
        azimuth_deg = np.full(_CHOICES, offset_deg) if is_known else 360 * random.random(_CHOICES)
        drawn = equipment.uplink(frequency_ghz, building=section.building).draw(
            random, azimuth_deg, steps * _USER_ELEVATION_STEP_DEG
        )
        share = min(overlap.in_band[sector] / _OCCUPIED, 1) + overlap.passed[sector]
        watts, outside_mhz = share * to_power(drawn.eirp_dbm - 30), overlap.outside_mhz[sector]
        if trp is not None:
            watts += outside_mhz * to_power(trp + drawn.unwanted_gain_db)
        elif section.ue_aclr_db is not None:
            leaked_dbw = drawn.leakage_eirp_dbm - 30 - section.ue_aclr_db
            watts += outside_mhz / channel_mhz * to_power(leaked_dbw)
        tables.append(equipment.require("ues_per_sector") * watts)
    powers, row = np.array(tables), row.ravel().astype(np.int64)
    mean = powers.mean(axis=1)
    if victim.is_telescope:
        powers = mean[:, None]
    return Emissions(
        powers=powers.astype(np.float32),
        columns=np.arange(powers.shape[1], dtype=np.int32)[None],
        row=row,
        law=np.zeros_like(row),
        draws=np.ones_like(row) if victim.is_telescope else overlap.beams,
        mean=mean[row],
        peak=powers.max(axis=1)[row],
        turns=1,
    )


def silence(sectors: int) -> Emissions:
    none, nothing = np.zeros(sectors, np.int64), np.zeros(sectors)
    powers, columns = np.zeros((1, 1), np.float32), np.zeros((1, 1), np.int32)
    return Emissions(powers, columns, none, none, none, nothing, nothing, 1)
