"""Finds high/low clashes: links on one site that transmit in opposite halves of a band."""

import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Integers
from geokit.scenario.links import Links


def find_clashes(links: Links, proposed: Integers) -> pd.DataFrame:
    """Each transmitter that shares a site with another link's receiver, in the half of the band
    where that receives. One of the two is among the `proposed` directions."""
    interferers, victims = links.interferers, links.victims
    within_m, found = victims.criteria.co_site_distance_m, []
    for row in proposed.tolist():
        beside = victims.rows_near(interferers, row, within_m)
        found += [(row, each) for each in beside if each < len(links.existing)]
        beside = interferers.rows_near(victims, row, within_m)
        found += [(each, row) for each in beside if each < len(links.existing) or each in proposed]
    sent, heard = np.array(found, np.int64).reshape(-1, 2).T
    clash = _in_one_half(links, sent, heard)
    clash &= links.sending_radio[sent] != links.receiving_radio[heard]
    return pd.DataFrame(
        {
            "transmitter": interferers.names[sent],
            "receiver": victims.names[heard],
            "transmitter_frequency_mhz": (1000 * interferers["frequency_ghz"][sent]).round(6),
            "receiver_frequency_mhz": (1000 * victims["frequency_ghz"][heard]).round(6),
        }
    )[clash].reset_index(drop=True)


def _in_one_half(links: Links, sent: Integers, heard: Integers) -> Booleans:
    """Two links are in one band if the spans between their two frequencies overlap.

    A one-way link, or one that uses one frequency both ways, shows no halves. It clashes if it is
    within half of the other's duplex spacing.
    """
    out_ghz, in_ghz = (
        links.interferers["frequency_ghz"][sent],
        links.victims["frequency_ghz"][heard],
    )
    out_duplex = np.nan_to_num(links.return_ghz[sent] - out_ghz)
    in_duplex = np.nan_to_num(links.return_ghz[heard] - in_ghz)
    middles_ghz = np.abs(out_ghz + out_duplex / 2 - in_ghz - in_duplex / 2)
    one_band = middles_ghz < (np.abs(out_duplex) + np.abs(in_duplex)) / 2
    near = np.abs(out_ghz - in_ghz) < np.maximum(np.abs(out_duplex), np.abs(in_duplex)) / 2
    return np.where(out_duplex * in_duplex == 0, near, one_band & (out_duplex * in_duplex > 0))
