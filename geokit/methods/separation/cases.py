"""Each band of the victim, with the interferer's emission in it and the site at its frequency."""

import re
from dataclasses import dataclass

from geokit.analysis.separation import excess_station
from geokit.analysis.station_map import Station
from geokit.errors import blame
from geokit.methods.separation.config import SeparationStudy
from geokit.scenario.emission import Emission, ProtectedBand
from geokit.scenario.site import Site


@dataclass(frozen=True)
class Case:
    """The interferer against one band."""

    band: ProtectedBand
    emission: Emission
    site: Site

    @property
    def name(self) -> str:
        return self.band.name

    @property
    def key(self) -> str:
        """For the names of files."""
        return re.sub(r"\W+", "_", self.name.lower()).strip("_")

    @property
    def spare_db(self) -> float:
        return self.band.spare_db(self.emission)

    @property
    def minimum_coupling_loss_db(self) -> float:
        """As a path loss, with the victim's peak gain."""
        return self.spare_db + self.band.antenna.pattern.peak_gain_dbi

    def station(self, height_m: float) -> Station:
        return excess_station(self.site, self.band.antenna, self.spare_db, height_m)


def read_cases(study: SeparationStudy, site: Site) -> list[Case]:
    bands, cases = study.bands(site.provenance), []
    with blame("interferer"):
        study.interferer.check_ranges(bands)
    for band in bands:
        with blame(f"The band at {band.name}"):
            tuned = site.retuned(band.frequency_ghz)
            tuned.check_heights(study.interferer.heights_m)
        cases.append(Case(band, study.interferer.emission_in(band), tuned))
    return cases
