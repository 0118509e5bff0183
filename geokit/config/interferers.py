"""Lists and deployments of interferers, and the section that states their spectrum."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, Self

import geopandas as gpd
import pandas as pd
from pydantic import Field, model_validator

from geokit.analysis.margin_map import NewEmitter
from geokit.config.beams import BeamsSection
from geokit.config.files import Features
from geokit.config.quantities import Height, Level, Positive
from geokit.config.section import KeyProblem, Section
from geokit.config.station_list import StationSection, read_lists, row_folders
from geokit.errors import InputError, blame
from geokit.geo import make_stations
from geokit.geo.blocks import Lattice
from geokit.interference.budget import to_decibels
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.deployment import Uniform
from geokit.scenario.interferers import INTERFERER_COLUMNS, Interferers
from geokit.scenario.loading import load_area
from geokit.scenario.scenario import Scenario
from geokit.scenario.spectrum import Spectrum, read_mask
from geokit.scenario.stations import folder_of


class SpectrumSection(Section):
    """The shape of every transmitter's spectrum: a mask, an ACLR, or a root raised cosine. With
    none it is flat, and ends at the channel's edges. A transmitter's own `aclr_db` comes first."""

    mask_offset_percent: list[float] | None = None
    """The emission mask's offsets from the carrier, in percent of the bandwidth: the channel's edge
    is 50. An offset that is given twice makes a step."""
    mask_db: list[float] | None = None
    """The emission mask's attenuation below the peak density, at each offset. The channel holds the
    whole e.i.r.p., and the last level applies at all greater offsets."""
    aclr_db: float | None = Field(default=None, ge=0, le=200)
    """The adjacent-channel leakage ratio (ACLR), in place of a mask. The density is this far below
    that in the channel, at every offset outside it."""
    roll_off: float | None = Field(default=None, ge=0, le=1)
    """The roll-off factor α of root-raised-cosine emissions and filters, by BO.1293-2 Annex 3. A
    bandwidth is then the symbol rate times 1 + α."""
    side_lobes_db: list[Annotated[float, Field(le=0)]] = Field(default=[], max_length=2)
    """With `roll_off`, the levels of up to two regrown side lobes, relative to the carrier."""
    power: Literal["peak", "mean"] = "peak"
    """Whether transmitters have their peak or their mean power. With `"mean"`, each listed e.i.r.p.
    is averaged over its row's `duty_cycle_percent`. That suits only victims that respond to mean
    power."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("mask_db", "aclr_db", "roll_off", optional=True)
        if len(self.given("mask_offset_percent", "mask_db")) == 1:
            raise KeyProblem("mask_offset_percent", "and mask_db go together.")
        if self.side_lobes_db and self.roll_off is None:
            raise KeyProblem("side_lobes_db", "has no effect without roll_off.")
        return self

    def build(self) -> Spectrum:
        mask = None
        if self.mask_offset_percent is not None and self.mask_db is not None:
            with blame("emission"):
                mask = read_mask(self.mask_offset_percent, self.mask_db, "mask")
        return Spectrum(
            mask=mask,
            aclr_db=self.aclr_db,
            roll_off=self.roll_off,
            side_lobes_db=tuple(self.side_lobes_db),
        )


class DeploymentSection(Section):
    """Transmitters whose sites are not yet known, spread evenly over an area."""

    name: str = "Deployment"
    """The deployment's name. Its blocks are listed under it, each with a number."""
    area: Features
    """The polygons that the deployment covers."""
    block_km: float = Field(ge=0.05, le=200)
    """The side of the square blocks that tile the area. Each block's transmitters are placed at one
    point."""
    transmitters_per_km2: Positive
    """The density of simultaneously active transmitters."""
    eirp_dbw: Level
    """One transmitter's mean e.i.r.p. towards the horizon."""
    height_m: Height
    """The height of the transmitters' antennas above the ground."""
    frequency_ghz: Positive
    """The transmitters' centre frequency."""
    bandwidth_mhz: Positive
    """The transmitters' channel bandwidth."""

    def build(self, provenance: Provenance) -> gpd.GeoDataFrame:
        """Its building blocks, each as one station with the power of all that it holds."""
        area = load_area(self.area, provenance)
        deployment = Uniform(per_km2=self.transmitters_per_km2, within=area)
        blocks = deployment.blocks(Lattice.covering(area.geometry, 1000 * self.block_km))
        if blocks.empty:
            raise InputError("area is too small to hold any of a block. Make block_km smaller.")
        held = blocks["transmitters"].to_numpy()
        provenance.assume(
            Notice(
                "deployment-blocks",
                f"{self.name} has {held.sum():,.0f} transmitters in {len(blocks):,} blocks. The "
                "transmitters of each block are placed at one point, and are omnidirectional.",
            )
        )
        return make_stations(
            latitude=blocks["latitude"],
            longitude=blocks["longitude"],
            name=[f"{self.name} {number + 1}" for number in range(len(blocks))],
            eirp_dbw=self.eirp_dbw + to_decibels(held),
            pattern=None,
            block_km=self.block_km,
            **self.model_dump(include={"height_m", "frequency_ghz", "bandwidth_mhz"}),
        )


class NewTransmitterSection(Section):
    """A planned transmitter, for a map of where it would exceed a victim's protection criterion. It
    points at each victim in turn, and its interference is single-entry."""

    eirp_dbw: Level
    """The new transmitter's e.i.r.p. towards the victim."""
    height_m: Height
    """The height of the new transmitter's antenna above the ground."""
    bandwidth_mhz: Positive | None = None
    """The new transmitter's bandwidth. By default it is the victim's."""
    frequency_ghz: Positive | None = None
    """The new transmitter's centre frequency. By default it is co-channel with each victim in
    turn."""
    skip_without_terrain: bool = False
    """Leave out each receiver whose map the terrain's files do not cover, and list them."""

    @model_validator(mode="after")
    def _whole_channel(self) -> Self:
        if self.frequency_ghz and not self.bandwidth_mhz:
            raise KeyProblem("frequency_ghz", "needs bandwidth_mhz.")
        return self

    def build(self) -> NewEmitter:
        return NewEmitter(**self.model_dump(exclude={"skip_without_terrain"}))


def read_interferers(
    sections: Sequence[StationSection],
    deployments: Sequence[DeploymentSection],
    emission: SpectrumSection,
    scenario: Scenario,
    provenance: Provenance,
    *,
    with_bandwidth: bool,
    beams: BeamsSection | None = None,
) -> Interferers:
    """The lists' stations, and then the deployments' blocks. There must be one or the other."""
    required, further = ["height_m", "frequency_ghz", "eirp_dbw"], list(INTERFERER_COLUMNS)
    spectrum = emission.build()
    if with_bandwidth:
        required.append("bandwidth_mhz")
        further.append("aclr_db")
    if emission.power == "mean":
        further.append("duty_cycle_percent")
    lists = read_lists(
        sections, scenario, provenance, role="transmitter", required=required, further=further
    )
    frames, folders = [each.stations for each in lists], row_folders(sections, lists)
    if emission.power == "mean":
        _average_power(frames, provenance)
    for index, deployment in enumerate(deployments):
        with blame(f"deployment.{index}"):
            frames.append(deployment.build(provenance))
        folders += [Path()] * len(frames[-1])
    origins = [(each, folder_of(own.source)) for each, own in zip(lists, sections, strict=True)]
    block_counts = [len(each) for each in frames[len(lists) :]]
    chosen = beams.build(provenance) if beams else None
    with blame("transmitters"):
        interferers = Interferers(
            pd.concat(frames), provenance, folders, spectrum, origins, block_counts, chosen
        )
    if chosen:
        _check_beams(interferers, scenario, provenance)
    return interferers


def _check_beams(interferers: Interferers, scenario: Scenario, provenance: Provenance) -> None:
    beams, averaged = interferers.beams, interferers.has_beam_statistic
    if not (interferers.has_moving_beam if beams.is_envelope else averaged).any():
        raise InputError(
            "beams has no effect: no transmitter has an azimuth and an M.2101 array whose beam is "
            "free to move. An electrical tilt holds a beam, unless its row has a range of beam "
            "elevations."
        )
    provenance.warnings += beams.time_warnings(scenario.propagation.percent)


def _average_power(frames: Sequence[gpd.GeoDataFrame], provenance: Provenance) -> None:
    timed = [frame for frame in frames if "duty_cycle_percent" in frame]
    if not timed:
        raise InputError(
            'emission.power is "mean", but no list of transmitters has a duty cycle. Set '
            "columns.duty_cycle_percent or defaults.duty_cycle_percent."
        )
    for frame in timed:
        frame["eirp_dbw"] += to_decibels(
            frame["duty_cycle_percent"].astype(float).fillna(100) / 100
        )
    provenance.assume(
        Notice(
            "mean-power",
            "Each e.i.r.p. is averaged over its duty cycle, so the level is higher while a "
            "transmitter is on. One with no duty cycle is always on.",
        )
    )
