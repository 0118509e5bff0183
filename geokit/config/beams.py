"""The section that chooses a statistic for the moving beams of IMT arrays."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from geokit.antennas.cells import Cell, Layout
from geokit.config.section import KeyProblem, Section
from geokit.errors import blame
from geokit.inputs.itu.imt_presets import ImtPreset, imt_preset
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.beams import Beams
from geokit.scenario.steering import STEERING_COLUMNS

_CELL_KEYS = ("user_layout", "cell_radius_m", "min_ue_distance_m", "ue_height_m")


class BeamsSection(Section):
    """The [statistic of a moving beam](antennas.md#beam-statistics), for each transmitter that has
    an M.2101 array with no beam direction."""

    statistic: Literal["envelope", "mean", "percentile"] = "envelope"
    """The gain towards a victim: the highest of any beam in the steering range, the mean in watts
    over the cell's users, or a percentile over those users."""
    percent: float | None = Field(default=None, ge=50, lt=100)
    """For `"percentile"`, the percentage of users for which the gain is not exceeded. The mean is
    taken where it is higher."""
    preset: str | None = None
    """An IMT preset, such as `"3.5ghz_macro_urban"`, for the cell and the steering limits that
    this table leaves out. It does not change a listed antenna."""
    user_layout: Layout | None = None
    """How the users are spread: evenly over a 120° `"wedge"` or a `"hexagon"`, or as around a
    `"hotspot"`."""
    cell_radius_m: float | None = Field(default=None, ge=1, le=200_000)
    """The distance from a base station to its cell's far edge."""
    min_ue_distance_m: float | None = Field(default=None, ge=0, le=200_000)
    """The least distance along the ground from a base station to a user."""
    ue_height_m: float | None = Field(default=None, ge=0, le=1000)
    """The height of the user equipment (UE) above the ground."""
    max_steering_azimuth_deg: float | None = Field(default=None, ge=0, le=90)
    """The steering limit to either side of a panel's azimuth. A list's own column comes first."""
    min_beam_elevation_deg: float | None = Field(default=None, ge=-90, le=90)
    """The lowest elevation of a beam, above the horizontal. A list's own column comes first."""
    max_beam_elevation_deg: float | None = Field(default=None, ge=-90, le=90)
    """The highest elevation of a beam, above the horizontal. A list's own column comes first."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.statistic == "percentile") != (self.percent is not None):
            raise KeyProblem("percent", 'and statistic = "percentile" go together.')
        given = self.given(*_CELL_KEYS)
        if self.statistic == "envelope" and given:
            raise KeyProblem(given[0], 'has no effect where statistic is "envelope".')
        missing = [key for key in _CELL_KEYS if key not in given]
        if self.statistic != "envelope" and missing and not self.preset:
            raise KeyProblem(missing[0], f"is missing. Give {', '.join(missing)}, or a preset.")
        return self

    def imt_preset(self) -> ImtPreset | None:
        """The preset, with this table's cell."""
        with blame("beams"):
            return imt_preset(self.preset, **self._values(_CELL_KEYS)) if self.preset else None

    def build(self, provenance: Provenance) -> Beams:
        preset, limits, cell = self.imt_preset(), self._values(STEERING_COLUMNS), None
        if preset:
            own = {key: getattr(preset, key) for key in STEERING_COLUMNS}
            limits = {key: value for key, value in own.items() if value is not None} | limits
            words = (
                "The cell and the steering limits that the study does not give are those of the "
                f"IMT preset {preset.name}."
            )
            provenance.assume(Notice("beam-preset", words))
        if self.statistic != "envelope":
            with blame("beams"):
                cell = preset.cell() if preset else self._own_cell()
        return Beams(statistic=self.statistic, percent=self.percent, cell=cell, limits=limits)

    def _own_cell(self) -> Cell:
        layout, radius_m, least_m, height_m = self._values(_CELL_KEYS).values()
        return Cell(
            layout=layout, radius_m=radius_m, min_distance_m=least_m, user_height_m=height_m
        )

    def _values(self, keys: tuple[str, ...]) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
