"""The transmitters of a scenario: listed stations, or the blocks of a deployment."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np

from geokit.arrays import Floats, Integers
from geokit.inputs.stations.station_list import StationList
from geokit.inputs.tables.layout import SITE_LOSSES
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.beams import OUT_OF_CHANNEL, Beams
from geokit.scenario.site_losses import SiteLosses
from geokit.scenario.spectrum import Spectrum
from geokit.scenario.stations import ANTENNA_COLUMNS, Stations

# The further columns that describe an interferer.
INTERFERER_COLUMNS = (*ANTENNA_COLUMNS, "polarization", *SITE_LOSSES)


class Interferers(Stations):
    """Transmitters with `height_m`, `frequency_ghz` and the `eirp_dbw` of their main beams.

    They may have `bandwidth_mhz` and `aclr_db`. A block of a deployment has its side, `block_km`.

    Attributes:
        lists: The lists that the first rows were read from, each with its pattern files' folder.
        block_counts: How many of the rows after those belong to each deployment.
    """

    def __init__(
        self,
        frame: gpd.GeoDataFrame,
        provenance: Provenance,
        folders: Sequence[Path],
        spectrum: Spectrum,
        lists: Sequence[tuple[StationList, Path]] = (),
        block_counts: Sequence[int] = (),
        beams: Beams | None = None,
    ) -> None:
        super().__init__(frame, provenance, "transmitter", folders, beams=beams)
        self._folders = folders
        self.site_losses = SiteLosses(self)
        self.spectrum, self.lists, self.block_counts = spectrum, lists, block_counts

    @cached_property
    def at_envelope(self) -> Stations:
        """The same stations with each array at its envelope, for a victim that a peak disturbs."""
        beams = self.beams.as_envelope()
        return Stations(self.frame, Provenance(), "transmitter", self._folders, beams=beams)

    def with_values(self, row: int, column: str, values: Floats) -> Stations:
        """Copies of one station, each with another value in a column, as a list would give them."""
        frame = self.frame.iloc[[row] * len(values)].assign(**{column: values})
        folders = [self._folders[row]] * len(values)
        return Stations(frame, Provenance(), "transmitter", folders, beams=self.beams)

    def leakage_warnings(
        self, rows: Integers, frequency_ghz: float, bandwidth_mhz: float
    ) -> list[Notice]:
        """If a mean or a percentile of some beams is applied to what they leak into a band."""
        rows = rows[self.has_beam_statistic[rows]]
        leaks = np.isfinite(self["aclr_db"][rows]) | (not self.spectrum.is_ideal)
        apart_mhz = 1000 * np.abs(self["frequency_ghz"][rows] - frequency_ghz)
        outside = np.round((self["bandwidth_mhz"][rows] + bandwidth_mhz) / 2 - apart_mhz, 6) <= 0
        return [OUT_OF_CHANNEL] if (leaks & outside).any() else []

    @cached_property
    def power_dbw(self) -> Floats:
        """Into each antenna. With its gain in a direction, that is the e.i.r.p. there."""
        return self["eirp_dbw"] - self.peak_gain_dbi
