"""Phrases that both of SF.1719's studies use."""

from collections.abc import Collection

from geokit.methods.sf1719.config import SharingStudy


def name_way(study: SharingStudy) -> str:
    propagation = study.propagation
    if propagation.is_prescribed:
        return "as SF.1719 prescribes"
    if propagation.on_terrain:
        return f"on terrain with {propagation.model}"
    return f"with {propagation.model}"


def name_receivers(names: Collection[str]) -> str:
    return f"{len(names):,} receivers" if len(names) > 2 else " and ".join(names)
