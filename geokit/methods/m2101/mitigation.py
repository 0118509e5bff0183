"""Finds the power reductions of listed sectors that meet every criterion of every victim."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geokit.analysis.reductions import Reductions, iterate_reductions
from geokit.analysis.sharing_rules import Rule
from geokit.arrays import Floats
from geokit.inputs.tables.mitigated import REDUCTION
from geokit.interference.budget import to_power
from geokit.interference.monte_carlo import Sampling
from geokit.methods.m2101.assessment import Assessment, assess, for_a_search
from geokit.methods.m2101.networks import Network
from geokit.methods.m2101.sectors import TRP_REDUCTION
from geokit.result.provenance import Provenance
from geokit.scenario.mitigated_list import mitigated_list


def find_mitigation(
    networks: Sequence[Network], found: Sequence[Assessment], rule: Rule, sampling: Sampling
) -> Reductions | None:
    """For the listed networks' sectors in turn. None if no reduction of theirs is enough."""
    sampling = for_a_search(sampling)
    listed = [each for each in networks if each.is_listed]

    def margins_db(reduction_db: Floats) -> Floats:
        if reduction_db.any():
            own = iter(by_network(listed, to_power(-reduction_db)))
            factors = [next(own) if each.is_listed else np.ones(1) for each in networks]
            # Less power cannot fail a victim that passes.
            trials = [
                each
                if each.passes
                else assess(each.victim, each.aggregate.scaled(factors), sampling)
                for each in found
            ]
        else:
            trials = list(found)
        return np.array([outcome.margin_db.low for each in trials for outcome in each.outcomes])

    eirp_dbw = np.concatenate([each.sectors["eirp_dbw"] for each in listed])
    if (margins_db(np.full(len(eirp_dbw), np.inf)) < 0).any():
        return None
    shares = []
    for each in found:
        for limit in each.victim.limits:
            powers = zip(networks, each.aggregate.mean_powers(limit.percent), strict=True)
            shares.append(np.concatenate([down for one, (down, _) in powers if one.is_listed]))
    reductions = iterate_reductions(np.array(shares), margins_db, rule, eirp_dbw)
    return reductions if reductions.is_met else None


def by_network(listed: Sequence[Network], values: np.ndarray) -> list[np.ndarray]:
    return np.split(values, np.cumsum([len(each.sectors) for each in listed])[:-1])


def mitigated_lists(
    networks: Sequence[Network], reductions: Reductions, provenance: Provenance
) -> dict[str, pd.DataFrame]:
    listed, tables = [each for each in networks if each.is_listed], {}
    parts = by_network(listed, reductions.reduction_db), by_network(listed, reductions.switched_off)
    for number, (network, reduction_db, off) in enumerate(zip(listed, *parts, strict=True), 1):
        source, sectors = network.source, network.sectors
        assert source is not None
        table = mitigated_list(
            source.listed,
            source.folder,
            network.by_row(reduction_db, 0.0),
            network.by_row(off, False),
            provenance,
            unlisted_eirp_dbw=network.by_row(sectors["eirp_dbw"].to_numpy(), np.nan),
            not_assessed=network.by_row(np.zeros(len(sectors), bool), True),
        )
        if table is None:
            continue
        if network.section.has_unwanted_trp:
            # A stated TRP does not fall with the e.i.r.p., so the list must lower it as well.
            total_db = network.by_row(sectors[TRP_REDUCTION].to_numpy() + reduction_db, 0.0)
            rows = table.index[table[REDUCTION].notna()]
            table[TRP_REDUCTION] = pd.Series(total_db.round(4), rows)
        tables["mitigated_transmitters" + (f"_{number}" if len(listed) > 1 else "")] = table
    return tables
