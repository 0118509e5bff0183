"""A block's a.e.i.r.p., as a study describes it."""

import math

import numpy as np

from geokit.antennas import F1245, M2101, F1336Sector, Pattern
from geokit.arrays import Floats
from geokit.config.beams import BeamsSection
from geokit.errors import InputError, blame
from geokit.inputs.antennas.names import parse_name
from geokit.inputs.tables.table import read_table
from geokit.interference.budget import to_decibels
from geokit.interference.distributions import Cumulative, Distribution, Normal, Samples
from geokit.interference.itu.f1760 import Equipment, mesh_links, point_to_multipoint_links
from geokit.interference.monte_carlo import random_stream
from geokit.methods.f1766.beams import block_gain_db
from geokit.methods.f1766.config import EmissionSection, NetworkSection, SimulationSection
from geokit.result import Notice
from geokit.scenario.site import Site

_TRIALS_AT_ONCE = 1000


def read_emission(
    section: EmissionSection,
    network: NetworkSection,
    index: int,
    site: Site,
    beams: BeamsSection | None = None,
) -> Distribution:
    """`section` is the network's own, or that of its restricted terms."""
    if section.simulation is not None:
        with blame("simulation"):
            return Samples(_simulate(section.simulation, network, index, site))
    if (path := section.aeirp_distribution) is not None:
        site.provenance.files.append(path)
        file = read_table(path, ["aeirp_dbw_per_mhz"])
        levels = file.numbers("aeirp_dbw_per_mhz", -400, 200)
        # Any other second column might hold probabilities, which must not be passed over.
        if len(list(filter(None, file.headers))) == 1:
            return Samples(levels)
        percents = file.numbers("cumulative_percent", 0, 100)
        with blame(str(path)):
            return Cumulative(levels, percents)
    if section.peak_eirp_dbw_per_mhz is not None:
        assert beams is not None
        gain_db = block_gain_db(beams, network, _in_block(network, site), index, site)
        return Samples(section.peak_eirp_dbw_per_mhz + gain_db)
    if section.eirp_dbw_per_mhz is not None:
        site.provenance.assume(
            Notice(
                "f1766-aeirp-from-density",
                "A block's a.e.i.r.p. is a station's e.i.r.p. times the stations in it, and is "
                "constant.",
            )
        )
        return Normal(section.eirp_dbw_per_mhz + float(to_decibels(_in_block(network, site))))
    assert section.aeirp_dbw_per_mhz is not None
    return Normal(section.aeirp_dbw_per_mhz, section.aeirp_standard_deviation_db or 0.0)


def _in_block(network: NetworkSection, site: Site) -> float:
    """How many stations a block has."""
    assert network.stations_per_km2 is not None
    stations = network.stations_per_km2 * network.block_km**2
    if stations < 1:
        fitting_km = math.ceil(10 / math.sqrt(network.stations_per_km2)) / 10
        site.provenance.warn(
            Notice(
                "f1766-block-under-one-station",
                f"A {network.block_km:g} km block holds only {stations:.2g} of a station, so the "
                "interference from one real station is understated.",
                f"Make block_km {fitting_km:g} or more.",
            )
        )
    return stations


def _own_pattern(section: SimulationSection, key: str, site: Site) -> Pattern | None:
    """The pattern that the study gives for the users or the base stations, if any."""
    if (given := getattr(section, key)) is None:
        return None
    named = parse_name(given.pattern) if isinstance(given.pattern, str) else None
    sector = key == "base_antenna" and named is not None and named[0] == "F.1336 sector"
    with blame(key):
        antenna = given.steered(
            site.frequency_ghz,
            site.provenance,
            azimuth_beamwidth_deg=360 / section.sectors if sector else None,
        )
        array = antenna.pattern
        if isinstance(array, M2101) and (array.beam_azimuth_deg or array.beam_elevation_deg):
            raise InputError("The simulation steers each beam itself. Remove the beam's angles.")
    return antenna.pattern


def _simulate(
    section: SimulationSection, network: NetworkSection, index: int, site: Site
) -> Floats:
    frequency_ghz, block_m = site.frequency_ghz, network.block_km * 1000
    mesh = section.kind == "mesh"
    downlink = not mesh and section.direction == "downlink"
    key = "base_height_m" if downlink else "user_height_m"
    if getattr(section, key) > network.height_m:
        raise InputError(
            f"{key} is {getattr(section, key):g}, but the zone would hold only for transmitters up "
            f"to the network's height_m of {network.height_m:g}. Make the two agree."
        )
    user = _own_pattern(section, "user_antenna", site)
    base = _own_pattern(section, "base_antenna", site)
    if downlink:
        sending = base or F1336Sector(
            peak_gain_dbi=section.base_gain_dbi,
            frequency_ghz=frequency_ghz,
            azimuth_beamwidth_deg=360 / section.sectors,
        )
    else:
        sending = user or F1245(peak_gain_dbi=section.user_gain_dbi, frequency_ghz=frequency_ghz)
    if mesh or downlink:
        receiving_gain_dbi = user.peak_gain_dbi if user else section.user_gain_dbi
    else:
        receiving_gain_dbi = base.peak_gain_dbi if base else section.base_gain_dbi
    if not mesh and (user if downlink else base):
        site.provenance.assume(
            Notice(
                "f1766-receiver-peak-gain",
                "A simulated link's receiving antenna counts only by its peak gain.",
            )
        )
    if downlink and isinstance(sending, M2101):
        site.provenance.assume(
            Notice(
                "f1766-beams-steered", "Each simulated base station steers its beam at its user."
            )
        )
    equipment = Equipment(
        frequency_ghz=frequency_ghz,
        sending=sending,
        base_elevation_deg=section.base_antenna.pointing_elevation_deg
        if section.base_antenna
        else 0,
        receiving_gain_dbi=receiving_gain_dbi,
        min_power_dbw_per_mhz=section.min_power_dbw_per_mhz,
        max_power_dbw_per_mhz=section.max_power_dbw_per_mhz,
        wanted_dbw_per_mhz=section.wanted_dbw_per_mhz if section.power_control else None,
        other_losses_db=section.other_losses_db,
        clutter_loss_db=section.clutter_loss_db,
        avoid_deg=section.avoid_deg,
    )
    # One number sets this stream apart from the Monte Carlo's, which have two.
    random = random_stream(site.scenario.seed, index)
    levels = []
    for done in range(0, section.trials, _TRIALS_AT_ONCE):
        trials = min(_TRIALS_AT_ONCE, section.trials - done)
        if mesh:
            links = mesh_links(
                random,
                trials,
                block_m=block_m,
                nodes=section.nodes,
                active_links=section.active_links,
                range_m=section.range_km * 1000,
            )
        else:
            links = point_to_multipoint_links(
                random,
                trials,
                block_m=block_m,
                cells_per_side=section.cells_per_side,
                sectors=section.sectors,
                base_above_user_m=section.base_height_m - section.user_height_m,
                uplink=not downlink,
            )
        levels.append(equipment.aeirp_dbw_per_mhz(links, random))
    site.provenance.assume(
        Notice(
            "f1766-simulated-blocks",
            "Simulated blocks follow the outline of ITU-R F.1760 that F.1766 gives, and may differ "
            "from F.1760 itself. Equipment values that the study does not give are assumed.",
        )
    )
    return np.concatenate(levels) + to_decibels(section.channel_ratio)
