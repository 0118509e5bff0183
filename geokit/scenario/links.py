"""Fixed links as directions: each has a transmitter and a receiver that point at each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import blame
from geokit.geo.plane import ELLIPSOID
from geokit.propagation.elevations import direct_elevation_deg
from geokit.result import Notice
from geokit.result.notices import with_code
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers
from geokit.scenario.site import Site
from geokit.scenario.spectrum import Spectrum
from geokit.scenario.victims import Criteria, Victims
from geokit.terrain.profile import Rays

# Frequencies that are further apart than this are of different bands, with different antennas.
SAME_BAND_RATIO = 1.2
# A receiver has these of the transmitter at the other end of its link.
_OF_THE_SIGNAL = ["frequency_ghz", "bandwidth_mhz", "polarization"]
# With no terrain, one end of a link is taken to be at most this far above the other.
_GREATEST_RISE_M = 3000.0
_SAME_AZIMUTH_DEG = 3.0


@dataclass(frozen=True)
class Directions:
    """The two stations of each direction of some links, row for row.

    Beside a station's usual columns, each has its `link`, `site`, `end` ("A" or "B") and the
    `folder` of its pattern file. `return_ghz` is the frequency of the opposite direction, if any.
    Directions on one route with the same text in `radios` are those of one pair of radios.
    """

    sending: gpd.GeoDataFrame
    receiving: gpd.GeoDataFrame

    @classmethod
    def between(cls, at_a: gpd.GeoDataFrame, at_b: gpd.GeoDataFrame) -> "Directions":
        """From the ends of links, with one index. An end with no frequency does not transmit."""
        sending, receiving = [], []
        for here, there in (at_a, at_b), (at_b, at_a):
            sends, back = here["frequency_ghz"].notna(), {"return_ghz": there["frequency_ghz"]}
            signal = {column: here[column] for column in _OF_THE_SIGNAL if column in here}
            sending.append(here.assign(**back)[sends])
            heard = there.drop(columns=[*_OF_THE_SIGNAL, "eirp_dbw"], errors="ignore")
            receiving.append(heard.assign(**signal, **back)[sends])
        return cls(*(pd.concat(each).sort_index(kind="stable") for each in (sending, receiving)))

    @classmethod
    def joined(cls, parts: Sequence["Directions"]) -> "Directions":
        sending = pd.concat([each.sending for each in parts], ignore_index=True)
        return cls(sending, pd.concat([each.receiving for each in parts], ignore_index=True))

    def __len__(self) -> int:
        return len(self.sending)

    @property
    def link_count(self) -> int:
        """Of one list: its directions have the index of their row."""
        return int(self.sending.index.nunique())

    def select(self, rows: Booleans | Integers) -> "Directions":
        return Directions(self.sending.iloc[rows], self.receiving.iloc[rows])

    def on_channel(
        self, halves_mhz: tuple[float, float], middle_mhz: float, polarization: str, label: str
    ) -> "Directions":
        """One link on a channel's lower and upper frequencies. Each direction keeps its half.

        A one-way link's half is its side of `middle_mhz`, the middle of the plan.
        """
        lower_ghz, upper_ghz = np.multiply(halves_mhz, 1e6) / 1e9  # As a list's are converted.
        own_ghz, back_ghz = self.sending["frequency_ghz"], self.sending["return_ghz"]
        if len(self) == 2:  # They may have been listed in a row each.
            back_ghz = pd.Series(own_ghz.to_numpy()[::-1], own_ghz.index)
        is_high = own_ghz > back_ghz.fillna(middle_mhz / 1000)
        changes = {
            "frequency_ghz": np.where(is_high, upper_ghz, lower_ghz),
            "return_ghz": back_ghz.where(back_ghz.isna(), np.where(is_high, lower_ghz, upper_ghz)),
            "polarization": polarization,
        }
        ends = self.sending, self.receiving
        return Directions(*(each.assign(name=each["name"] + label, **changes) for each in ends))

    def courses(self) -> tuple[Floats, Floats, Floats]:
        """The azimuths at the transmitters and at the receivers, and the lengths in metres."""
        start, end = self.sending.geometry, self.receiving.geometry
        out, back, length_m = ELLIPSOID.inv(
            *(each.to_numpy() for each in (start.x, start.y, end.x, end.y))
        )
        return out % 360, back % 360, length_m


class Links:
    """Directions with their antennas. Each row of `victims` wants the same row of `interferers`.

    Args:
        existing_count: The first rows are the existing links', and the rest are proposed.
        site: Its terrain gives the height of the ground at every end.

    Attributes:
        names: Each direction's link.
        is_aimed: False where an end has no terrain, so that the elevations are not known.
        steepest_deg: The greatest elevation, up or down, that either antenna may have.
        sending_radio, receiving_radio: A number for each end of a link, the same in both roles.
        return_ghz: The frequency of the opposite direction, or NaN on a one-way link.
    """

    def __init__(
        self,
        directions: Directions,
        existing_count: int,
        site: Site,
        provenance: Provenance,
        criteria: Criteria,
        spectrum: Spectrum,
    ) -> None:
        self.existing = np.arange(existing_count)
        self.names = directions.sending["link"].to_numpy(object)
        *azimuths_deg, self.length_m = directions.courses()
        ends = directions.sending, directions.receiving
        start_m, end_m = (_ground_m(site, each) + each["height_m"].to_numpy() for each in ends)
        self.is_aimed = np.isfinite(end_m - start_m)
        elevations_deg = [
            direct_elevation_deg(rise_m, self.length_m, site.model.median_radius_km)
            for rise_m in (end_m - start_m, start_m - end_m)
        ]
        unknown_deg = np.degrees(np.arctan2(_GREATEST_RISE_M, self.length_m))
        self.steepest_deg = np.where(self.is_aimed, np.abs(elevations_deg).max(axis=0), unknown_deg)
        _check_listed_pointing(ends, azimuths_deg, provenance)
        sending, receiving = (
            each.assign(azimuth_deg=azimuth_deg, elevation_deg=np.nan_to_num(elevation_deg))
            for each, azimuth_deg, elevation_deg in zip(
                ends, azimuths_deg, elevations_deg, strict=True
            )
        )
        folders: list[Path] = sending["folder"].tolist()
        with blame("links"):
            self.interferers = Interferers(sending, provenance, folders, spectrum)
            self.victims = Victims(
                receiving, provenance, folders, criteria, spectrum, site.scenario.propagation
            )
        # Every register gives thresholds for its fade margins, and few give a C/I beside them.
        unrated = with_code(provenance.warnings, "no-protection-ratio")
        provenance.warnings[:] = [each for each in provenance.warnings if each not in unrated]
        self.sending_radio, self.receiving_radio = self._number_ends(
            pd.factorize(sending["radios"])[0]
        )
        self.return_ghz = self._return_ghz()
        provenance.assume(
            Notice(
                "link-pointing",
                "Each antenna points at the other end of its link, in azimuth and in elevation. A "
                "link's own transmitter does not disturb the receiver at the same end.",
            )
        )

    def __len__(self) -> int:
        return len(self.names)

    def radio(self, row: int, *, transmits: bool) -> int:
        return int((self.sending_radio if transmits else self.receiving_radio)[row])

    def _return_ghz(self) -> Floats:
        """A row on the opposite route gives it, whatever its name, if the list does not."""
        sending, receiving = self._number_ends(np.zeros(len(self)))
        sent_ghz = pd.Series(self.interferers["frequency_ghz"]).groupby(sending).first()
        by_route_ghz = sent_ghz.reindex(receiving).to_numpy()
        listed_ghz = self.interferers["return_ghz"]
        return np.where(np.isnan(listed_ghz), by_route_ghz, listed_ghz)

    def _number_ends(self, link: Floats | Integers) -> tuple[Integers, Integers]:
        """The same number for the ends that have one route, and one value in `link`."""
        link = 2 * link + (np.arange(len(self)) >= len(self.existing))
        start, end = (
            np.c_[each.longitude, each.latitude, each["height_m"]]
            for each in (self.interferers, self.victims)
        )
        ends = pd.DataFrame(np.r_[np.c_[link, start, end], np.c_[link, end, start]])
        numbers = ends.groupby(list(ends.columns)).ngroup().to_numpy()
        return numbers[: len(self)], numbers[len(self) :]


def _ground_m(site: Site, stations: gpd.GeoDataFrame) -> Floats:
    """NaN where the site's terrain has no height, or does not reach."""
    terrain, ground_m = site.terrain, np.full(len(stations), np.nan)
    places = stations.geometry.x.to_numpy(), stations.geometry.y.to_numpy()
    azimuth_deg, distance_m = terrain.plane.sight(*places)
    near = distance_m <= terrain.radius_m
    one_step = np.ones(near.sum(), np.int64)
    rays = Rays(terrain.plane.latitude, azimuth_deg[near], distance_m[near], one_step)
    ground_m[near] = terrain.ground_m(rays)[:, 1]
    return ground_m


def _check_listed_pointing(
    ends: Sequence[gpd.GeoDataFrame], azimuths_deg: Sequence[Floats], provenance: Provenance
) -> None:
    """A listed azimuth that disagrees with the two ends often shows a slip in a position."""
    names = []
    for stations, azimuth_deg in zip(ends, azimuths_deg, strict=True):
        apart_deg = np.abs((stations["azimuth_deg"] - azimuth_deg + 180) % 360 - 180)
        names += stations["link"][apart_deg > _SAME_AZIMUTH_DEG].tolist()
    if any(each[["azimuth_deg", "elevation_deg"]].notna().any(axis=None) for each in ends):
        words = "The listed azimuths and elevations are not used: the two ends give the pointing."
        provenance.assume(Notice("listed-pointing-unused", words))
    if names:
        provenance.warn(
            Notice(
                "link-azimuth-differs",
                f"The listed azimuth of these links is over {_SAME_AZIMUTH_DEG:g}° from the one "
                f"that their ends give, which is used: {some(list(dict.fromkeys(names)))}.",
                "Check the positions of their ends.",
            )
        )
