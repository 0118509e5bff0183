"""The differences from the distances that the ITU's software gave for the same station."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.inputs.tables.by_azimuth import read_distances
from geokit.methods.ap7.areas import Area
from geokit.result import Notice
from geokit.result.builder import Findings
from geokit.result.provenance import Provenance

# Both search in steps of 1 km.
_SAME_KM = 1.0


class ItuResult:
    def __init__(self, source: Path | pd.DataFrame, provenance: Provenance) -> None:
        with blame("itu_result"):
            self._table, warnings = read_distances(source)
            _check_modes(self._table)
        self.azimuth_deg: Floats = self._table["azimuth_deg"].to_numpy()
        self._provenance = provenance
        provenance.files += [source] if isinstance(source, Path) else []
        provenance.warnings += warnings

    def held_by(self, area: Area) -> Area:
        """With the ITU's distances, interpolated, and a cautious contour that holds them."""
        azimuth_deg = area.plan.around.azimuth_deg
        itu_km = np.interp(azimuth_deg, self.azimuth_deg, self._table["distance_km"], period=360)
        distances = replace(
            area.distances, cautious_km=np.maximum(area.distances.cautious_km, itu_km)
        )
        return replace(area, distances=distances, itu_km=itu_km)

    def add_to(self, findings: Findings, area: Area) -> None:
        at = np.searchsorted(area.plan.around.azimuth_deg, self.azimuth_deg)
        ours = {"distance_km": area.distances.main_km}
        ours |= {f"mode{mode}_km": km for mode, km in area.distances.by_mode_km.items()}
        table = pd.DataFrame({"azimuth_deg": self.azimuth_deg})
        for name, distance_km in ours.items():
            if self._table[name].notna().any():
                difference = (
                    "difference_km" if name == "distance_km" else f"{name[:-3]}_difference_km"
                )
                table[name], table[f"itu_{name}"] = distance_km[at], self._table[name]
                table[difference] = table[name] - table[f"itu_{name}"]
        findings.tables["itu_differences"] = table = table.round(2)
        least_km, most_km = (float(table["difference_km"].agg(each)) for each in ("min", "max"))
        findings.results |= {"min_itu_difference_km": least_km, "max_itu_difference_km": most_km}
        findings.sentences.append(
            "These distances less those of the given ITU result range from "
            f"{least_km:+.1f} to {most_km:+.1f} km.".replace("-", "−")
        )
        if short := int((table["difference_km"] < -_SAME_KM).sum()):
            self._provenance.warn(
                Notice(
                    "ap7-shorter-than-itu",
                    f"The coordination distance is shorter than the ITU's on {short} of "
                    f"{len(table)} azimuths, by up to {-least_km:.1f} km. The ITU's result "
                    "governs, so whatever its contour reaches requires coordination.",
                    "Check that both have the same horizon, power and row.",
                )
            )


def _check_modes(table: pd.DataFrame) -> None:
    """A distance under that of a mode is some other column, and would hide part of the contour."""
    longer_km = table[["mode1_km", "mode2_km"]].max(axis=1)
    for row in table.index[longer_km > table["distance_km"] + _SAME_KM]:
        raise InputError(
            f"At the azimuth {table['azimuth_deg'][row]:g}°, the distance is "
            f"{table['distance_km'][row]:g} km, but one mode has {longer_km[row]:g} km. The "
            "coordination distance is the greater of the two modes: check the columns."
        )
