"""Phrases that both of SF.1719's studies use."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import EDITION
from geokit.result.phrases import say_level, span


def name_way(study: SharingStudy) -> str:
    propagation = study.propagation
    if propagation.is_prescribed:
        return "as SF.1719 prescribes"
    if propagation.on_terrain:
        return f"on terrain with {propagation.model}"
    return f"with {propagation.model}"


def name_source(is_standard: ArrayLike, clause: str) -> str:
    """Where the receivers' criteria come from, given which of them are the Recommendation's."""
    if np.all(is_standard):
        return f"{EDITION}, {clause}"
    if np.any(is_standard):
        return f"some from {EDITION}, some set in the study"
    return "set in the study"


def say_i_over_n(levels_db: ArrayLike) -> str:
    return "I/N of " + span(
        np.asarray(levels_db).round(1), lambda level_db: say_level(level_db, "dB")
    )


def name_receivers(names: Collection[str]) -> str:
    return f"{len(names):,} receivers" if len(names) > 2 else " and ".join(names)


def name_setting(setting: str, system: str) -> str:
    """A study's only system has no name."""
    return f"{setting} of {system}" if system else setting
