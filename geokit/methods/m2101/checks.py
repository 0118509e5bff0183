"""Says what a study assumes, and finds what could make it understate the interference."""

import re
from collections.abc import Sequence

import numpy as np

from geokit.arrays import Booleans
from geokit.interference.budget import to_power
from geokit.interference.itu.m2101.aggregate import TimeRule
from geokit.methods.m2101.allowance import Allowance
from geokit.methods.m2101.assessment import Assessment
from geokit.methods.m2101.emissions import Overlap, unwanted_trp_dbw_per_mhz
from geokit.methods.m2101.linking import activity, below_roofs_percent, no_clutter_reason
from geokit.methods.m2101.networks import Network
from geokit.methods.m2101.victims import Victim
from geokit.propagation.model import clamping, missing_propagation
from geokit.result import Notice
from geokit.result.phrases import count, some, span
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site

_CO_SITED_KM = 0.05
_STEEP_DB = 10.0
# A preset also serves the bands just beside its own.
_BAND_FACTOR = 1.15
# With less of the victim's band or of the channel shared, what lies outside may matter as much.
_SLIVER = 0.02
# If a density goes on, a ring that is this share of the radius wide may use this of a criterion.
_RING_SHARE, _OUTER_SHARE = 0.1, 0.01
_RULES = {
    "shared": "Each draw has one time percentage for all paths, as in ITU-R F.1766.",
    "independent": "Each path draws its own time percentage. That shortens the tail of the "
    "aggregate and raises its median.",
    "fixed": "Every path has its loss for one fixed time percentage. The CDF is that of the "
    "networks' own variation.",
}
_EVIDENCE = {
    "printed": "printed in the Radio Regulations",
    "two": "on which two transcriptions agree",
    "one": "from one transcription",
    "neighbouring bands": "taken from neighbouring bands",
    "assumed": "assumed",
    "given": "set in the study",
}


def state_study(rule: TimeRule, provenance: Provenance) -> None:
    provenance.assume(Notice("imt-time-rule", _RULES[rule]))
    provenance.assume(
        Notice(
            "imt-after-m2101",
            "The simulation is after ITU-R M.2101, and was checked against other implementations. "
            "Cells are flat. Each antenna's gain is towards the other, or the path's horizon.",
        )
    )


def state_network(network: Network, site: Site) -> None:
    section, equipment, provenance = network.section, network.equipment, site.provenance
    sectors, name = network.sectors, network.name
    if network.is_listed:
        extent = f"{count(len(sectors), 'listed sector')} on {count(len(network.places), 'mast')}"
    else:
        extent = f"{network.sector_count:,.0f} sectors on average, at {network.height_m:g} m"
    provenance.settings[f"Network: {name}"] = (
        f"{extent}; {span(sectors['frequency_ghz'])} GHz, {span(sectors['bandwidth_mhz'])} MHz "
        f"wide; preset {equipment.name}"
    )
    _check_band(network, provenance)
    evidence = [each.evidence for each in equipment.sources.values()]
    counts = [
        f"{evidence.count(key)} {words}" for key, words in _EVIDENCE.items() if key in evidence
    ]
    words = (
        f"The parameters of {name} are in parameters.csv with their sources: {', '.join(counts)}."
    )
    provenance.assume(Notice("imt-preset", words))
    if reason := no_clutter_reason(network, site):
        words = f"No clutter loss is drawn for {name}, since {reason}."
        provenance.assume(Notice("imt-no-clutter", words))
    elif (share := below_roofs_percent(network)) and not network.places["has_clutter"].all():
        # A listed site exists, so its reader must see that its clutter is only a guess.
        enter = provenance.warn if network.is_listed else provenance.assume
        enter(
            Notice(
                "imt-clutter",
                f"Each site of {name} is below the roofs with a chance of {share:g} %, and then "
                "draws a clutter loss from ITU-R P.2108-1. A criterion's percentage includes that "
                "chance, although a real site keeps its own loss.",
                "For a listed site whose surroundings are known, give its clutter_loss_db, and set "
                "site_losses = true.",
            )
        )
        _warn_of_unread_clutter(network, provenance)
    if section.user_equipment:
        equipment.override(bandwidth_mhz=float(sectors["bandwidth_mhz"].min())).uplink(
            float(sectors["frequency_ghz"].iloc[0]), building=section.building
        )
        provenance.assume(
            Notice(
                "imt-users",
                f"The users of {name} have the path from their site at {equipment.ue_height_m:g} "
                f"m. {equipment.indoor_percent:g} % are inside {section.building} buildings (ITU-R "
                "P.2109). They have the preset's power control, whatever a sector's own power.",
            )
        )
    else:
        words = f"The user equipment of {name} is not included."
        provenance.assume(Notice("imt-no-users", words))
    if not network.is_listed:
        provenance.assume(
            Notice(
                "imt-density",
                f"The sites of {name} have random azimuths and {section.placement.capitalize()} "
                f"placement, in squares of {section.block_km:g} km that each have one path. "
                f"Ra is {section.covered_percent or 100:g} % and Rb is "
                f"{section.built_up_percent or 100:g} %.",
            )
        )


def _check_band(network: Network, provenance: Provenance) -> None:
    equipment, frequency_mhz = network.equipment, 1000 * network.sectors["frequency_ghz"]
    # A band is written as "3000-4990" or "below 1000".
    *_, low_mhz, high_mhz = 0, *map(float, re.findall(r"\d+", equipment.band_mhz))
    if not frequency_mhz.between(low_mhz / _BAND_FACTOR, high_mhz * _BAND_FACTOR).all():
        provenance.warn(
            Notice(
                "imt-preset-band",
                f"{network.name} is at {span(frequency_mhz)} MHz, but its preset describes "
                f"equipment for another band ({equipment.band_mhz} MHz).",
                "Check the frequencies, or choose another preset.",
            )
        )


def check_victim(victim: Victim, networks: Sequence[Network], rule: TimeRule) -> None:
    """Enters each of its `open_points` that is known before the simulation."""
    _check_percentages(victim, rule)
    for network in networks:
        load, down, up = activity(network, victim)
        shares = f"{100 * down:g} % of the time"
        if network.section.user_equipment:
            shares += f", and its uplink for {100 * up:g} %"
        words = f"At {victim.name}, {network.name} has a load of {100 * load:g} %. Its downlink"
        victim.site.provenance.assume(Notice("imt-activity", f"{words} counts for {shares}."))
        for warning in network.open_points:
            victim.leave_open(warning)
        _check_spectrum(victim, network)


def check_places(
    found: Assessment, networks: Sequence[Network], kept: Sequence[Booleans] | None = None
) -> None:
    """For the places that the verdict rests on: those too near the victim, and those too far."""
    victim = found.victim
    kept = kept or [np.ones(len(each.places), bool) for each in networks]
    for index, (network, own) in enumerate(zip(networks, kept, strict=True)):
        places = network.places[own]
        reach_km = np.maximum(places["width_km"], _CO_SITED_KM)
        if network.section.user_equipment:
            # A user at the edge of a cell that is any nearer has under half of its site's distance.
            reach_km = np.maximum(reach_km, 2 * network.equipment.require("cell_radius_m") / 1000)
        if (near := places["distance_km"] < reach_km).any():
            victim.leave_open(
                Notice(
                    "imt-too-near",
                    f"{network.name} has a site {1000 * places['distance_km'][near].min():,.0f} m "
                    f"from {victim.name}. That is too near for one path to stand for its "
                    "antennas, its block or its users.",
                    "Assess the nearest sites separately, or give a density a min_distance_km.",
                )
            )
        if not network.is_listed and network.section.area is None:
            _check_outer_ring(found, network, index)


def _warn_of_unread_clutter(network: Network, provenance: Provenance) -> None:
    """A drawn loss in place of a listed one, which may be 0 dB, would understate."""
    headers = network.source.listed.stations.columns if network.source else []
    if any(re.search(r"(?i)clutter.*_original$", str(each)) for each in headers):
        provenance.warn(
            Notice(
                "deciding-column-unread",
                f"The list of {network.name} has a clutter loss that is not read, and another is "
                "drawn in its place.",
                "Set site_losses = true beside the list's source.",
            )
        )


def check_steepness(found: Assessment) -> None:
    """A few strong sectors pass any criterion whose percentage is above their load."""
    rarest = min(found.victim.criteria, key=lambda each: each.limit.percent)
    percent = rarest.limit.percent / 2
    excess_db = found.exceedance.level_db(percent).value - rarest.limit.level_db
    if found.passes and percent >= 1 and excess_db > _STEEP_DB and not found.victim.is_telescope:
        found.victim.leave_open(
            Notice(
                "imt-steep-cdf",
                f"For {percent:g} % of the time, the interference at {found.victim.name} is "
                f"{excess_db:.0f} dB above its {rarest.name} criterion. A little more load than "
                "was assumed could undo the pass.",
                "Add a short-term criterion, or run again with a higher network_load_percent.",
            )
        )


def _check_outer_ring(found: Assessment, network: Network, index: int) -> None:
    """A density with no area goes on beyond the radius, so a ring of it there must hardly matter.

    The ring has the network's greatest density, since an empty edge says nothing of what is beyond.
    """
    victim, places = found.victim, network.places
    radius_m, azimuth_deg = victim.site.grid.inner_radius_m, np.arange(0.0, 360)
    allowed_dbw_per_mhz = victim.site.measure_exactly(
        Allowance.of([found], allows_for_aggregate=False).on_paths,
        azimuth_deg,
        np.full(len(azimuth_deg), radius_m),
        network.height_m,
    )
    side_km = places["width_km"].replace(0, network.section.block_km)
    sites = (places["sites"] / side_km**2).max() * 2 * np.pi * _RING_SHARE * (radius_m / 1000) ** 2
    site_w = network.by_place(found.aggregate.mean_emissions_w(index)).mean()
    if sites * site_w / victim.judged_mhz * to_power(-allowed_dbw_per_mhz).mean() > _OUTER_SHARE:
        victim.leave_open(
            Notice(
                "imt-density-goes-on",
                f"Sites of {network.name} at the calculation radius would still matter at "
                f"{victim.name}. Those beyond it may matter too, and are not assessed.",
                "Raise grid.radius_km, or give the network its licence area.",
            )
        )


def _check_percentages(victim: Victim, rule: TimeRule) -> None:
    site = victim.site
    rarest = site.scenario.propagation.rarest_percent
    least = min(each.percent for each in victim.limits)
    if rule != "fixed" and missing_propagation(site.model, rarest):
        for warning in clamping(site.model, rarest, 50):
            victim.leave_open(warning)
    if least < rarest:
        victim.leave_open(
            Notice(
                "imt-percent-unresolved",
                f"{victim.name} has a criterion for {least:g} % of the time, but no path loss is "
                f"known for less than {rarest:g} %.",
                f"Use a criterion for {rarest:g} % or more.",
            )
        )
    if rule == "fixed" and site.percent is not None and site.percent > least:
        victim.leave_open(
            Notice(
                "imt-fixed-percent-too-common",
                f"Every path has its loss for {site.percent:g} % of the time, which understates "
                f"the interference for the {least:g} % criterion of {victim.name}.",
                'Lower propagation.time_percent, or set monte_carlo.time_rule = "shared".',
            )
        )


def _check_spectrum(victim: Victim, network: Network) -> None:
    overlap, section, sectors = Overlap.of(network, victim), network.section, network.sectors
    apart = (overlap.in_band < _SLIVER) & (overlap.outside_mhz > _SLIVER * victim.judged_mhz)
    if not apart.any():
        return
    unknown = []
    if unwanted_trp_dbw_per_mhz(network, "bs") is None and sectors["aclr_db"][apart].isna().any():
        unknown.append("base stations")
    has_users_level = (
        section.ue_aclr_db is not None or unwanted_trp_dbw_per_mhz(network, "ue") is not None
    )
    if section.user_equipment and not has_users_level:
        unknown.append("user equipment")
    if unknown:
        victim.leave_open(
            Notice(
                "no-unwanted-emissions",
                f"No unwanted emissions are given for the {some(unknown, separator=' and ')} of "
                f"{network.name}, so none is counted in the band of {victim.name}.",
                "Give the network an ACLR or an unwanted TRP, for base stations and for any users.",
            )
        )
    if victim.section.acs_db is not None:
        words = "A receiver's ACS holds at every offset outside its channel, however far."
        victim.site.provenance.assume(Notice("acs-at-every-offset", words))
    elif victim.is_telescope:
        words = f"{victim.name} takes in nothing from outside its band, as in ITU-R RA.769."
        victim.site.provenance.assume(Notice("rectangular-filter", words))
    else:
        victim.leave_open(
            Notice(
                "no-selectivity",
                f"No selectivity is given for {victim.name}, so it takes in nothing from adjacent "
                "channels. The real interference may be tens of decibels higher.",
                "Give the victim its acs_db.",
            )
        )
