"""Unread columns of a list of interferers or victims, whose headers look as if they matter."""

import re
from collections.abc import Sequence

from geokit.errors import InputError
from geokit.inputs.stations.station_list import StationList
from geokit.inputs.tables.layout import SATELLITE_LONGITUDE
from geokit.inputs.tables.reading import BLANKS
from geokit.inputs.tables.vocabulary import as_key, meaning_of
from geokit.result import Notice
from geokit.result.notices import with_code
from geokit.result.provenance import Provenance
from geokit.scenario.contradictions import contradictions

# Words for what could turn a pass into a failure, and the columns that such a header may be.
_DECIDING: dict[str, dict[str, tuple[str, ...]]] = {
    "receiver": {
        r"\b(acs|selectivit\w*|selektivit\w*|blocking|nfd|fdr)\b|选择性": ("acs_db",),
        r"\b(c (over )?(n )?i|cir|sinr|t i|protection|schutzabstand)\b|保护比": (
            "protection_ratio_db",
        ),
        r"\b(i (over )?n|inr)\b": ("long_term_max_i_over_n_db", "short_term_max_i_over_n_db"),
        r"sensitivit|sensibili|empfindlichkeit|灵敏度|wanted": (
            "sensitivity_dbw",
            "wanted_level_dbw",
        ),
        r"threshold|limit|criteri|interference|seuil|umbral|schwelle|门限": (
            "threshold_dbw",
            "sensitivity_dbw",
            "long_term_max_i_over_n_db",
        ),
        r"noise|temperat|bruit|rausch|ruido|噪声|\b(nf|t ?sys)\b": (
            "noise_temperature_k",
            "noise_figure_db",
            "noise_dbw",
        ),
    },
    "transmitter": {r"\b(aclr|acpr|leakage|spurious|unwanted|oob|out of band)\b": ("aclr_db",)},
}
# With a unit, or as a bare term, a header is more than a chance likeness.
_DEFINITE = r".*\b(db[a-z]?|k)\b.*|((rx|receiver) )?(threshold|sensitivity|selectivity|i n)"
# What a run found, in a list that is its output.
_FOUND = r"(long|short) term (i over n db|limit dbw)|criterion"
_OTHER_END = {"receiver": r"(tx|transmitter)\b", "transmitter": r"(rx|receiver)\b"}
_ACTIVITY = r"\b(duty|activity|tdd)\b"
_OTHERS = r"tilt|beam ?width|steer|\b(loss|losses|attenuation|shielding|xpd)\b|\bclutter db\b"
_SATELLITE = r"\b(sat|satellite|orbit|orbital) (lon|long|longitude|position|location|slot)\b"
_POINTING = ["azimuth_deg", "elevation_deg"]


def account_for_unread(
    listed: StationList, name: str, role: str, read: Sequence[str], provenance: Provenance
) -> None:
    """Refuses each unread column that could hide a failure, and warns of any that might matter."""
    refusals, likeness = [], "|".join([*_DECIDING[role], _ACTIVITY, _OTHERS, _SATELLITE])
    provenance.warnings += contradictions(listed)
    told_of_tilts = bool(with_code(listed.warnings, "tilt-unread"))
    for header in _unread_headers(listed, read, likeness):
        words = _words(header)
        if re.match(_OTHER_END[role], words):
            continue
        start = f'The {role}s\' column "{header}" is not read'
        leave = f'add "{header}" to the list\'s unread'
        alike = [each for terms, each in _DECIDING[role].items() if re.search(terms, words)]
        if alike and alike[0][0] in read:
            keys = " or ".join(f"columns.{column}" for column in alike[0])
            advice = f"Set {keys} to it, or {leave}."
            if re.fullmatch(_DEFINITE, words) and not re.fullmatch(_FOUND, words):
                refusals.append(f"{start}, but could change the answer. {advice}")
            elif words != "criterion":
                provenance.warn(
                    Notice(
                        "deciding-column-unread",
                        f"{start}, though it may affect the result.",
                        advice,
                    )
                )
        elif (meaning := meaning_of(header)) and meaning.quantity == "feeder_loss":
            if role == "transmitter":
                kept = f'"{header}" is not taken off in {name}: an e.i.r.p. already includes it.'
                provenance.assume(Notice("feeder-loss-in-eirp", kept))
        elif role == "transmitter" and re.search(_ACTIVITY, words):
            provenance.warn(
                Notice(
                    "duty-cycle-unread",
                    f"{start}, so each transmitter is taken as always on.",
                    'To judge mean power, set emission.power to "mean" and '
                    f"columns.duty_cycle_percent to it; or {leave}.",
                )
            )
        elif re.search(_SATELLITE, words):
            if SATELLITE_LONGITUDE in read and listed.stations[_POINTING].isna().any(axis=None):
                provenance.warn(
                    Notice(
                        "satellite-column-unread",
                        f"{start}, though it may give an earth station's pointing.",
                        f"Set columns.{SATELLITE_LONGITUDE} to it, or {leave}.",
                    )
                )
        elif re.search(_OTHERS, words) and not (told_of_tilts and "tilt" in words):
            provenance.warn(
                Notice(
                    "other-column-unread",
                    f"{start}, though it may affect a gain or a loss.",
                    "If it is a clutter or shielding loss, set columns.clutter_loss_db or "
                    "columns.shielding_loss_db to it. Otherwise include it in the pattern, the "
                    f"pointing, the e.i.r.p. or a receiver's feeder_loss_db, and {leave}.",
                )
            )
    if refusals:
        raise InputError(" ".join(refusals))


def _words(header: str) -> str:
    return as_key(header).replace("_", " ")


def _unread_headers(listed: StationList, read: Sequence[str], likeness: str) -> list[str]:
    """Those that match, and have a cell filled. One that ends in `_original` was overruled."""
    frame = listed.stations
    return [
        header
        for header in frame.columns
        if header not in (*read, "geometry")
        and re.search(likeness, _words(header))
        and not header.endswith("_original")
        and not frame[header].dropna().astype(str).str.strip().str.lower().isin(BLANKS).all()
    ]
