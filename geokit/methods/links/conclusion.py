"""The verdict of a study of links, its answer, and the limits that go with it."""

import numpy as np
import pandas as pd

from geokit.analysis.link_margins import GREATEST_MARGIN_DB, NEGLIGIBLE_SHARE, Assessment
from geokit.analysis.link_receivers import Affected
from geokit.analysis.unassessed import REMARKS
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, PASSES
from geokit.arrays import Integers
from geokit.findings.wording import CriterionWords, say_reduction
from geokit.methods.links.receivers import Receivers
from geokit.result import Conclusion, Notice
from geokit.result.builder import final_notices
from geokit.result.notices import with_code
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.contradictions import CONTRADICTIONS
from geokit.scenario.links import SAME_BAND_RATIO, Links

# With less of the first Fresnel zone clear, a path has more than the loss of free space.
_CLEAR_PERCENT = 60
_NEIGHBOURS_KM = 100
_COMPLETE = "Complete the study as its warnings advise, and run it again before deciding."
_REMEDIES = {
    REMARKS["co-sited"]: "Give criteria.co_site_isolation_db, from a measurement or a site study.",
    REMARKS["distance"]: "Raise criteria.max_distance_km.",
    REMARKS["frequency"]: "Choose another model, or select the rows of this band with where.",
    REMARKS["ideal"]: "Give criteria.filter_db or acs_db, and emission.mask_db or aclr_db.",
    REMARKS["terrain"]: "Add terrain for the links that are named in receivers.csv.",
}


def rule_notice(percent: float) -> Notice:
    return Notice(
        "link-allowance",
        "A proposed receiver is judged by the aggregate of all other links. At an existing "
        "receiver, the proposed links may add what the existing links leave of its criterion, and "
        f"always {min(100 * NEGLIGIBLE_SHARE, percent):g} % of it. Where the existing links "
        f"already exceed the criterion, the proposed links may add {percent:g} % of it. An "
        "aggregate has all paths at their worst at once.",
    )


def warn_of_register(links: Links, proposed: Integers, provenance: Provenance) -> None:
    """Of signs that the register is not the one that was meant, or was misread."""
    if shared := sorted(set(links.names[links.existing]) & set(links.names[proposed])):
        provenance.warn(
            Notice(
                "proposed-link-in-register",
                "The register has a link of the same name as a proposed one, and both are taken "
                f"to operate: {some(shared)}.",
                "If the proposed link replaces it, remove it from the register.",
            )
        )
    interferers, alone = links.interferers, []
    for row in proposed.tolist():
        near = interferers.rows_near(interferers, row, 1000 * _NEIGHBOURS_KM)
        ratios = (
            interferers["frequency_ghz"][near[near < len(links.existing)]]
            / interferers["frequency_ghz"][row]
        )
        if not (np.maximum(ratios, 1 / ratios) < SAME_BAND_RATIO).any():
            alone.append(links.names[row])
    if alone:
        provenance.warn(
            Notice(
                "no-link-in-band",
                f"The register has no link within {_NEIGHBOURS_KM} km in the band of "
                f"{some(list(dict.fromkeys(alone)))}.",
                "Check the units of the frequencies, and the signs of the coordinates.",
            )
        )


def warn_of_limits(
    affected: Affected, tables: dict[str, pd.DataFrame], provenance: Provenance
) -> None:
    names = tables["receivers"]["name"].to_numpy()
    if affected.is_already_over.any():
        provenance.warn(
            Notice(
                "receivers-already-over",
                "The existing links already exceed the criterion at "
                f"{some(names[affected.is_already_over])}. There, the proposed links are judged "
                "only by what they add.",
                "To allow less there, lower criteria.already_over_percent.",
            )
        )
    remarks = np.array([remark for remark, _ in affected.doubts])
    is_open = ~affected.is_sure
    for remark in dict.fromkeys(remarks[is_open & (remarks != "")]):
        words = f"Not fully assessed at {some(names[is_open & (remarks == remark)])}: {remark}."
        provenance.warn(Notice("pairs-not-assessed", words, _REMEDIES.get(remark, "")))
    if "channels" in tables:
        open_remarks = "; ".join(tables["channels"]["remark"])
        for remark, remedy in _REMEDIES.items():
            if remark in open_remarks:
                words = f"Some channels are not assessed: {remark}."
                provenance.warn(Notice("channels-not-assessed", words, remedy))
    paths, reception = tables["proposed_links"], tables["reception"][affected.is_proposed]
    if len(low := paths["receiver"][paths["fresnel_clearance_percent"] < _CLEAR_PERCENT]):
        provenance.warn(
            Notice(
                "wanted-path-obstructed",
                f"Less than {_CLEAR_PERCENT} % of the first Fresnel zone is clear on the wanted "
                f"path to {some(low.tolist())}.",
                "Raise the antennas, and run the study again.",
            )
        )
    if len(weak := reception["receiver"][reception["remaining_fade_margin_db"] < 0]):
        words = f"The wanted signal leaves no fade margin at {some(weak.tolist())}."
        provenance.warn(Notice("no-fade-margin", words))
    if reception["fade_margin_db"].isna().any():
        provenance.assume(
            Notice(
                "no-sensitivity",
                "A receiver whose sensitivity is not listed has no figure for its fade margin.",
                'Give a column such as "Rx threshold (dBm)", or defaults.sensitivity_dbm.',
            )
        )


def conclude(
    found: Assessment,
    affected: Affected,
    receivers: Receivers,
    words: CriterionWords,
    channels: pd.DataFrame | None,
    provenance: Provenance,
) -> tuple[Conclusion, str]:
    failing, left_open = affected.verdict == FAILS, affected.verdict == NOT_ASSESSED
    sentences = []
    if failing.any():
        sentences.append(receivers.finding(0))
        if failing.sum() > 1:
            sentences.append(f"That is the worst of {failing.sum():,} failing receivers.")
        if left_open.any():
            sentences.append(f"Not assessed: {count(int(left_open.sum()), 'other receiver')}.")
    elif left_open.any():
        sentences.append(receivers.doubt(int(left_open.argmax())))
        if left_open.sum() > 1:
            sentences.append(f"In all, {left_open.sum():,} receivers are not assessed.")
    elif found.deciding is None:
        sentences.append(f"Every receiver has a margin of at least {GREATEST_MARGIN_DB:g} dB.")
    else:
        sentences += [receivers.finding(0), "No receiver has less margin."]
    if not found.clashes.empty:
        clash = found.clashes.iloc[0]
        sentences.append(
            f"There is a high/low clash on a shared site: {clash['transmitter']} transmits in the "
            f"half of the band in which {clash['receiver']} receives."
        )
    if failing.any():
        criterion = words.with_source(int(affected.rows[0]), int(affected.term[0]))
        next_step = _remedy(found, channels)
        conclusion = Conclusion(verdict="not-compliant", criterion=criterion, next_step=next_step)
    else:
        conclusion = Conclusion(
            verdict="compliant",
            criterion=words.of_all(affected.rows.tolist()),
            next_step="The links may proceed with the channels, powers and antennas as studied.",
        )
    if not found.clashes.empty:
        conclusion = conclusion.left_open(
            "Exchange the high and low ends of the proposed link, or show by a study of the site "
            "that no receiver is blocked."
        )
    doubted = with_code(final_notices(provenance)[1], "clutter-counted-twice", *CONTRADICTIONS)
    if found.verdict != PASSES or left_open.any() or doubted:
        conclusion = conclusion.left_open(_COMPLETE)
    return conclusion, " ".join(sentences)


def _remedy(found: Assessment, channels: pd.DataFrame | None) -> str:
    ways = []
    if channels is not None and channels["verdict"][0] != FAILS:
        best = channels.iloc[0]
        way = f"move {best['link']} to channel {best['channel']} {best['polarization']}"
        way += f" ({best['lower_frequency_mhz']:.10g} and {best['upper_frequency_mhz']:.10g} MHz)"
        ways.append(
            way if best["verdict"] == PASSES else f"{way} and supply what the warnings ask for"
        )
    if np.isfinite(found.power_change_db):
        ways.append(
            f"lower every proposed power by at least {say_reduction(found.power_change_db)}"
        )
    ways = ways or ["change the channel, the antennas or the route"]
    return f"Before licensing, {' or '.join(ways)}, and run the study again."
