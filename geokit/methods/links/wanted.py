"""The proposed links' own paths: their pointing, wanted level and clearance."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geokit.analysis.link_paths import WantedPath
from geokit.arrays import Integers
from geokit.findings.wording import say_found, say_limit
from geokit.result import PathResult
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.links import Links


def state_proposed(links: Links, rows: Integers, title: str, provenance: Provenance) -> None:
    """Enters what is to be licensed in the settings, if it is one link, and in the title."""
    interferers, names = links.interferers, list(dict.fromkeys(links.names[rows]))
    provenance.title = title or f"{some(names, 3)}: fixed-link coordination"
    if len(rows) > 2:
        return
    polarizations = interferers.text("polarization")
    for row in rows.tolist():
        signal = f"{1000 * interferers['frequency_ghz'][row]:.10g} MHz {polarizations[row]}".strip()
        provenance.settings[f"{interferers.names[row]} transmits"] = (
            f"{signal}, {interferers['bandwidth_mhz'][row]:g} MHz wide; e.i.r.p. "
            f"{say_limit(interferers['eirp_dbw'][row], 'dBW')}; "
            f"{say_found(interferers.peak_gain_dbi[row], 'dBi')} at "
            f"{interferers['height_m'][row]:g} m"
        )


def wanted_table(links: Links, rows: Integers, wanted: dict[int, WantedPath]) -> pd.DataFrame:
    """A row for each direction."""
    interferers, paths = links.interferers, [wanted[row] for row in rows.tolist()]
    figures: dict[str, ArrayLike] = {
        "distance_km": links.length_m[rows] / 1000,
        "eirp_dbw": interferers["eirp_dbw"][rows],
        "wanted_level_dbw": [each.budget["wanted_level_dbw"] for each in paths],
        "clearance_m": [each.clearance_m for each in paths],
        "fresnel_clearance_percent": np.floor([each.fresnel_percent for each in paths]),
        "azimuth_deg": interferers["azimuth_deg"][rows],
        "elevation_deg": interferers["elevation_deg"][rows],
        "median_loss_db": [each.budget["median_loss_db"] for each in paths],
    }
    signals = {
        "transmitter": interferers.names[rows],
        "receiver": links.victims.names[rows],
        "frequency_mhz": (1000 * interferers["frequency_ghz"][rows]).round(6),
        "polarization": np.array(interferers.text("polarization"))[rows],
    }
    return pd.DataFrame(
        signals | {name: np.asarray(each).round(2) for name, each in figures.items()}
    )


def say_wanted(path: PathResult, wanted: WantedPath) -> PathResult:
    words = f"The median wanted level is {say_found(wanted.budget['wanted_level_dbw'], 'dBW')}."
    if wanted.clearance_m < 0:
        words += f" The direct ray is obstructed by {-wanted.clearance_m:.1f} m."
    elif np.isfinite(wanted.clearance_m):
        words += (
            f" The least clearance is {np.floor(wanted.fresnel_percent):,.0f} % of the first "
            "Fresnel zone's radius."
        )
    return replace(
        path,
        title=f"Wanted path {path.title[0].lower()}{path.title[1:]}",
        answer=f"{path.answer} {words}",
        budget={name: round(value, 3) for name, value in wanted.budget.items()},
    )
