"""Phrases that both of SF.1719's studies use."""

from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.receivers import Receiver


def name_way(study: SharingStudy) -> str:
    return "on terrain with P.452" if study.propagation.on_terrain else "as SF.1719 prescribes"


def name_receivers(receivers: list[Receiver]) -> str:
    if receivers[2:]:
        return f"{len(receivers):,} receivers"
    return " and ".join(each.name for each in receivers)
