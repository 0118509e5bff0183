"""Joins each network to each victim: the paths, the clutter and the activity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.errors import blame
from geokit.interference.budget import to_power
from geokit.interference.itu.m2101.aggregate import Aggregate, TimeRule
from geokit.interference.itu.m2101.summing import Emissions, Link, Places
from geokit.interference.monte_carlo import random_stream
from geokit.methods.m2101.emissions import downlink, silence, uplink
from geokit.methods.m2101.networks import Network
from geokit.methods.m2101.victims import Victim
from geokit.propagation.model import Model
from geokit.propagation.p452.percentages import TIME_PERCENTS
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site import Site
from geokit.scenario.site_losses import statistical_clutter_db

# P.2108's loss begins at the second of these, and grows no more after the last.
_CLUTTER_KM = np.r_[0, np.arange(25, 201, 5) / 100]
_CLUTTER_PERCENTS = 100 * (np.arange(4096) + 0.5) / 4096
_CLUTTER_GHZ = (0.5, 67)
# Keeps the users' draws apart from the simulation's.
_USERS_STREAM = 2101


@dataclass(frozen=True)
class _Paths:
    """For each place: the elevation at each end of its path, and the loss by time percentage."""

    victim_horizon_deg: Floats
    own_horizon_deg: Floats
    loss_db: Floats


def link_victim(networks: Sequence[Network], victim: Victim, rule: TimeRule) -> Aggregate:
    site = victim.site
    percents = np.array([site.percent]) if rule == "fixed" else TIME_PERCENTS
    return Aggregate(
        networks=[_link(each, index, victim, percents) for index, each in enumerate(networks)],
        percents=percents,
        rule=rule,
        seed=site.scenario.seed,
        rarest_percent=site.scenario.propagation.rarest_percent,
    )


def no_clutter_reason(network: Network, site: Site) -> str:
    """Why P.2108's clutter is not drawn, or nothing if it is."""
    if not network.section.clutter:
        return "the study switches it off"
    if site.model.has_terminal_clutter:
        return f"{site.model.edition} has its own correction for clutter"
    if site.scenario.terrain.clutter is not None or site.terrain.is_surface_model:
        return "the terrain already includes trees and buildings"
    if not _CLUTTER_GHZ[0] <= site.frequency_ghz <= _CLUTTER_GHZ[1]:
        return f"P.2108 does not cover {site.frequency_ghz:g} GHz"
    return ""


def below_roofs_percent(network: Network) -> float:
    """Where the preset has no figure, a hotspot is below the roofs and a macro site is above."""
    equipment = network.equipment
    if equipment.below_rooftop_percent is not None:
        return equipment.below_rooftop_percent
    return 0.0 if "macro" in equipment.environment else 100.0


def activity(network: Network, victim: Victim) -> tuple[float, float, float]:
    """The load, and the downlink's and the uplink's shares of the time. What is unknown is 1."""
    load_percent, tdd_percent = (
        network.equipment.network_load_percent,
        network.equipment.bs_tdd_percent,
    )
    load = 1.0 if load_percent is None else load_percent / 100
    if tdd_percent is None or victim.section.kind == "radar":
        return load, 1.0, 1.0
    return load, tdd_percent / 100, 1 - tdd_percent / 100


def _link(network: Network, index: int, victim: Victim, percents: Floats) -> Places:
    site, places, sectors = victim.site, network.places, network.sectors
    azimuth_deg, distance_km = places["azimuth_deg"].to_numpy(), places["distance_km"].to_numpy()
    load, down_share, up_share = activity(network, victim)
    if victim.is_telescope:
        load, down_share, up_share = 1.0, load * down_share, load * up_share
    clutter: Floats = np.ones((1, 1))
    clutter_row: Integers = np.zeros(len(places), np.int64)
    if not no_clutter_reason(network, site):
        loss_db = statistical_clutter_db(
            site.frequency_ghz, _CLUTTER_KM[:, None], _CLUTTER_PERCENTS
        )
        clutter = to_power(-loss_db)
        clutter_row = np.searchsorted(_CLUTTER_KM, distance_km, side="right") - 1
    paths = [_trace(network, site, places["height_m"].to_numpy(), percents)]
    if network.section.user_equipment:
        paths.append(_trace(network, site, network.equipment.require("ue_height_m"), percents))
    gains = victim.gains(
        np.tile(azimuth_deg, len(paths)),
        np.concatenate([each.victim_horizon_deg for each in paths]),
    )

    def link(
        number: int, emissions: Emissions, scale: Floats, row: Integers, chance: Floats
    ) -> Link:
        own = slice(number * len(places), (number + 1) * len(places))
        loss_db = paths[number].loss_db
        least_db = loss_db.min(axis=1)
        # The floor keeps the sums clear of subnormal numbers.
        coupling = to_power(np.maximum(least_db[:, None] - loss_db, -180))
        return Link(
            emissions=emissions,
            scale=scale,
            coupling=np.ascontiguousarray(coupling, np.float32),
            peak_coupling=to_power(gains.fixed_db[own] - least_db - victim.reference_dbw),
            clutter_row=row,
            cluttered=chance,
            gain_row=gains.row[own],
        )

    listed_db = sectors["fixed_loss_db"].to_numpy() + statistical_clutter_db(
        site.frequency_ghz, distance_km[network.place], sectors["clutter_percent"].to_numpy()
    )
    down = link(
        0,
        downlink(network, victim, paths[0].own_horizon_deg),
        down_share * to_power(-listed_db),
        clutter_row,
        np.where(places["has_clutter"], 0.0, below_roofs_percent(network) / 100),
    )
    up = down._replace(emissions=silence(len(sectors)))
    if network.section.user_equipment:
        random = random_stream(site.scenario.seed, _USERS_STREAM, index)
        scale = np.full(len(sectors), up_share)
        if "rural" in network.equipment.environment:
            clutter_row = np.zeros_like(clutter_row)
        if victim.is_telescope:  # Users move during an observation, so their clutter averages out.
            scale *= clutter.mean(axis=1)[clutter_row][network.place]
            clutter_row = np.zeros_like(clutter_row)
        emissions = uplink(network, victim, paths[1].own_horizon_deg, random)
        up = link(1, emissions, scale, clutter_row, np.ones(len(places)))
    steps = gains.by_pointing.shape[1]
    return Places(
        sites=np.array(places["sites"], float),
        is_poisson=not network.is_listed and network.section.placement == "poisson",
        first_sector=np.searchsorted(network.place, np.arange(len(places) + 1)),
        load=load,
        clutter=clutter,
        gains=gains.by_pointing,
        azimuth_step=np.rint(azimuth_deg * steps / 360).astype(np.int64) % steps,
        down=down,
        up=up,
    )


def _trace(network: Network, site: Site, height_m: Floats | float, percents: Floats) -> _Paths:
    far = network.places["azimuth_deg"].to_numpy(), 1000 * network.places["distance_km"].to_numpy()
    with blame(f"The paths from {network.name}"):
        found = site.measure_exactly(partial(_tabulate, site.model, percents), *far, height_m)
    return _Paths(np.degrees(found[0] / 1000), np.degrees(found[1] / 1000), found[2:].T)


def _tabulate(model: Model, percents: Floats, paths: RayPaths) -> Floats:
    table = model.ray_table(paths, percents, far_horizon=True)
    assert table.far_horizon_mrad is not None
    return np.vstack([table.site_horizon_mrad, table.far_horizon_mrad, table.loss_db])
