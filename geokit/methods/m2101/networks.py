"""A study's networks: their places, and the sectors at each."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geokit.antennas.panels import Panel
from geokit.arrays import Floats, Integers
from geokit.errors import InputError
from geokit.geo.plane import ELLIPSOID
from geokit.inputs.itu.imt_presets import ImtPreset
from geokit.inputs.stations.station_list import StationList
from geokit.methods.m2101.config import NetworkSection
from geokit.methods.m2101.placing import place_density
from geokit.methods.m2101.sectors import TRP_REDUCTION, read_sectors
from geokit.result import Notice
from geokit.result.phrases import count, some
from geokit.scenario.site import Site

_MAST = ["latitude", "longitude", "height_m", "has_clutter"]
_MOST_SECTORS = 1_000_000


@dataclass(frozen=True)
class Source:
    """A network's list, and its rows that are beyond the calculation radius."""

    listed: StationList
    folder: Path
    beyond: pd.DataFrame


@dataclass(frozen=True, kw_only=True)
class Network:
    """An IMT network within the calculation radius.

    Attributes:
        places: Masts, or points of a density, with `height_m`, the mean number of `sites`, the
            `azimuth_deg` and `distance_km` from the victims, and the `bearing_deg` back to them.
        sectors: Those of one site at each `place`, in order. The other columns are those of
            `read_sectors`, and `panel` numbers the `panels`.
        open_points: The warnings under which the interference at every victim may be understated.
    """

    name: str
    section: NetworkSection
    equipment: ImtPreset
    places: pd.DataFrame
    sectors: pd.DataFrame
    panels: list[Panel]
    source: Source | None = None
    open_points: list[Notice] = field(default_factory=list)

    @property
    def is_listed(self) -> bool:
        return self.source is not None

    @property
    def height_m(self) -> float:
        """The preset's, which every site of a density has."""
        return float(self.equipment.require("height_m"))

    @property
    def place(self) -> Integers:
        """Each sector's."""
        return np.asarray(self.sectors["place"])

    @property
    def sector_count(self) -> float:
        """For a density, it is the mean."""
        return float(self.places["sites"].to_numpy()[self.place].sum())

    def by_place(self, powers: Floats) -> Floats:
        return np.bincount(self.place, powers, len(self.places)).astype(float)

    def by_row(self, values: np.ndarray, beyond: Any) -> np.ndarray:
        """The sectors' values in the list's order, with one for the rows that are not assessed."""
        assert self.source is not None
        filled = np.full(len(self.source.listed.stations), beyond, values.dtype)
        filled[self.sectors["row"]] = values
        return filled


def make_network(section: NetworkSection, name: str, site: Site) -> Network:
    network = (_density if section.stations is None else _listed)(section, name, site)
    site.check_heights(network.places["height_m"].to_numpy())
    if section.user_equipment:
        site.check_heights(network.equipment.require("ue_height_m"))
    return network


def _listed(section: NetworkSection, name: str, site: Site) -> Network:
    equipment = section.equipment()
    listed, folder, sectors, panels = read_sectors(section, equipment, site)
    sectors = _with_bearings(sectors, site)
    is_beyond = 1000 * sectors["distance_km"] > site.grid.radius_m
    beyond, sectors = sectors[is_beyond], sectors[~is_beyond]
    if sectors.empty:
        raise InputError(
            f"The nearest sector is {beyond['distance_km'].min():,.0f} km from the site. Check the "
            "positions, or raise grid.radius_km."
        )
    open_points = []
    if len(beyond):
        open_points.append(
            Notice(
                "imt-beyond-radius",
                f"{name} has {count(len(beyond), 'sector')} beyond the calculation radius, whose "
                f"interference is not assessed: {some(beyond['name'].to_numpy(), 3)}.",
                f"Raise grid.radius_km to {np.ceil(beyond['distance_km'].max()):.0f}, or take "
                "them out of the list.",
            )
        )
    sectors = sectors.assign(place=sectors.groupby(_MAST, sort=False).ngroup())
    sectors = sectors.sort_values("place", kind="stable").reset_index(drop=True)
    places = sectors.drop_duplicates("place").reset_index(drop=True)
    places = places[[*_MAST, "name", "azimuth_deg", "bearing_deg", "distance_km"]]
    return Network(
        name=name,
        section=section,
        equipment=equipment,
        places=places.assign(sites=1.0, width_km=0.0),
        sectors=sectors,
        panels=panels,
        source=Source(listed, folder, beyond),
        open_points=open_points,
    )


def _density(section: NetworkSection, name: str, site: Site) -> Network:
    equipment = section.equipment()
    station, per_site = equipment.base_station(), equipment.require("sectors_per_site")
    per_km2 = section.sectors_per_km2
    if per_km2 is None and section.population is None:
        per_km2 = equipment.require("sectors_per_km2")
    places, is_cut_off = place_density(section, per_km2, per_site, site)
    if (held := per_site * places["sites"].sum()) > _MOST_SECTORS:
        raise InputError(
            f"The density has {held:,.0f} sectors, and the limit is {_MOST_SECTORS:,}. Check it "
            "and covered_percent, or make the area smaller."
        )
    places = _with_bearings(places, site).assign(height_m=station.panel.height_m, has_clutter=False)
    sectors = pd.DataFrame({"place": np.repeat(np.arange(len(places)), per_site)}).assign(
        panel=0,
        frequency_ghz=section.frequency_ghz,
        bandwidth_mhz=equipment.require("bandwidth_mhz"),
        power_dbw=station.power_dbm - 30,
        aclr_db=np.nan if section.aclr_db is None else section.aclr_db,
        fixed_loss_db=0.0,
        clutter_percent=np.nan,
        **{TRP_REDUCTION: 0.0},
    )
    cut_off = Notice(
        "imt-beyond-radius",
        f"Part of the area of {name} is beyond the calculation radius, and is not assessed.",
        "Raise grid.radius_km, or take that part out of the area.",
    )
    return Network(
        name=name,
        section=section,
        equipment=equipment,
        places=places,
        sectors=sectors,
        panels=[station.panel],
        open_points=[cut_off] if is_cut_off else [],
    )


def _with_bearings(places: pd.DataFrame, site: Site) -> pd.DataFrame:
    plane, size = site.grid.plane, len(places)
    out_deg, back_deg, distance_m = ELLIPSOID.inv(
        np.full(size, plane.longitude),
        np.full(size, plane.latitude),
        places["longitude"].to_numpy(),
        places["latitude"].to_numpy(),
    )
    return places.assign(
        azimuth_deg=out_deg % 360, bearing_deg=back_deg % 360, distance_km=distance_m / 1000
    )
