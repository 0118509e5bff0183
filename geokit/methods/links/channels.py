"""The scan of a channel plan: one proposed link on each channel, in each polarization."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.link_margins import Assessment, LinkMargins
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, PASSES, rounded_down
from geokit.arrays import Integers
from geokit.errors import InputError, suggest
from geokit.findings.wording import say_found, say_margin
from geokit.methods.links.config import ChannelsSection
from geokit.result.phrases import some
from geokit.scenario.links import SAME_BAND_RATIO, Directions, Links

_BEST_FIRST = {PASSES: 0, NOT_ASSESSED: 1, FAILS: 2}


class Scan:
    """`trials` has the link's directions on each channel. `rows` are its own, as proposed."""

    def __init__(self, plan: ChannelsSection, proposed: Directions) -> None:
        self._plan = plan
        self.link, self.rows = _scanned(plan, proposed)
        own = proposed.select(self.rows)
        listed_mhz = 1000 * own.sending["frequency_ghz"].mean()
        lowest_mhz, highest_mhz = plan.first_mhz, plan.halves_mhz(plan.count)[1]
        if max(listed_mhz / lowest_mhz, highest_mhz / listed_mhz) > SAME_BAND_RATIO:
            raise InputError(
                f"channels: the plan runs from {lowest_mhz:g} to {highest_mhz:g} MHz, but "
                f"{self.link} is listed near {listed_mhz:g} MHz. List it on a channel of that "
                "band, with its antennas' gains there."
            )
        # Of two that are as good, the listed polarization comes first.
        listed = {str(each)[:1].upper() for each in own.sending.get("polarization", ())}
        polarizations = sorted(set(plan.polarizations), key=lambda each: (each not in listed, each))
        self._cases = [
            (channel, polarization)
            for channel in range(1, plan.count + 1)
            for polarization in polarizations
        ]
        self.trials = [
            own.on_channel(
                plan.halves_mhz(channel),
                (lowest_mhz + highest_mhz) / 2,
                each,
                f" on channel {channel} {each}",
            )
            for channel, each in self._cases
        ]

    def table(self, links: Links, margins: LinkMargins, proposed: Integers) -> pd.DataFrame:
        """The best channel first. The trials follow the proposed directions in `links`."""
        others = np.delete(proposed, self.rows)
        rows: list[dict[str, Any]] = []
        for index, (channel, polarization) in enumerate(self._cases):
            tried = proposed[-1] + 1 + index * len(self.rows) + np.arange(len(self.rows))
            found = margins.assess(np.r_[others, tried], tried)
            lower_mhz, upper_mhz = self._plan.halves_mhz(channel)
            deciding = "" if found.deciding is None else links.victims.names[found.deciding]
            rows.append(
                {
                    "channel": channel,
                    "polarization": polarization,
                    "verdict": found.verdict,
                    "margin_db": float(rounded_down(np.array(found.margin_db))),
                    **greatest_power(links, tried, found),
                    "worst_receiver": deciding.removesuffix(
                        f" on channel {channel} {polarization}"
                    ),
                    "lower_frequency_mhz": lower_mhz,
                    "upper_frequency_mhz": upper_mhz,
                    "remark": "; ".join(margins.doubts(found)) if found.verdict != FAILS else "",
                }
            )
        rows.sort(key=lambda row: (_BEST_FIRST[row["verdict"]], -row["margin_db"]))
        return pd.DataFrame(rows).assign(rank=np.arange(1, len(rows) + 1), link=self.link)


def greatest_power(links: Links, rows: Integers, found: Assessment) -> dict[str, float]:
    """At the stronger end, before its feeder, rounded down. The other end changes as much."""
    interferers = links.interferers
    # A listed power became an e.i.r.p. by the listed gain.
    gain_dbi = np.where(
        np.isnan(interferers["gain_dbi"]), interferers.peak_gain_dbi, interferers["gain_dbi"]
    )
    power_dbw = interferers["eirp_dbw"] - gain_dbi + np.nan_to_num(interferers["feeder_loss_db"])
    listed_dbm = float(power_dbw[rows].max()) + 30
    most_dbm = np.floor(round(10 * (listed_dbm + found.power_change_db), 6)) / 10
    return {"max_power_dbm": most_dbm, "power_change_db": round(most_dbm - listed_dbm, 6)}


def say_best(table: pd.DataFrame) -> tuple[str, dict[str, Any]]:
    """A sentence for the answer, and the figures."""
    best, passing = table.iloc[0], int((table["verdict"] == PASSES).sum())
    name = f"channel {best['channel']} {best['polarization']}"
    figures = {"channels_tried": len(table), "channels_passing": passing}
    margin = say_margin(best["margin_db"])
    if passing:
        figures |= {"best_channel": int(best["channel"]), "best_polarization": best["polarization"]}
        return (
            f"Of {len(table):,} choices of channel and polarization, {passing:,} "
            f"{'pass' if passing > 1 else 'passes'}. The best is {name}, with a margin of {margin}."
        ), figures
    if best["verdict"] == NOT_ASSESSED:
        return (
            f"The best choice is {name}, with a margin of {margin}, but it is not fully assessed.",
            figures,
        )
    words = "No channel of the plan passes at the listed power."
    if not math.isnan(table["max_power_dbm"].max()):
        best = table.loc[table["max_power_dbm"].idxmax()]
        power = say_found(best["max_power_dbm"], "dBm")
        words += f" Channel {best['channel']} {best['polarization']} passes at {power}."
    return words, figures


def _scanned(plan: ChannelsSection, proposed: Directions) -> tuple[str, Integers]:
    links = proposed.sending["link"].to_numpy()
    names = list(dict.fromkeys(links))
    if plan.link is None and len(names) > 1:
        raise InputError(f"channels.link is missing. Name the link to try: {some(names)}.")
    name = plan.link or names[0]
    if name not in names:
        raise InputError(
            f'channels.link is "{name}", which is not proposed. {suggest(name, names)}'
        )
    rows = np.flatnonzero(links == name)
    if len(rows) > 2:
        raise InputError(
            f"channels: several proposed links are named {name}, and only one can be tried. Give "
            "each a name of its own."
        )
    return name, rows
