"""The study table that describes a constellation, for any method."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from geokit.inputs.element_sets import read_element_sets
from geokit.methods.keys import File, KeyProblem, Table, as_list
from geokit.methods.ledger import Ledger
from geokit.orbits import WGS84_EARTH, Constellation, Earth, Geostationary, Keplerian, walker

Numbers = Annotated[list[float], BeforeValidator(as_list), Field(min_length=1)]

# By the key that chooses a kind of constellation: the other keys that it needs, and may have.
_KINDS = {
    "geostationary_longitude": ((), ()),
    "element_sets": ((), ("start",)),
    "planes": (
        ("satellites_per_plane", "altitude_km", "inclination_deg"),
        ("phasing", "walker_pattern", "plane_spacing_deg", "node_longitude_deg", "precession"),
    ),
    "semi_major_axis_km": (
        ("inclination_deg",),
        ("eccentricity", "node_longitude_deg", "perigee_deg", "mean_anomaly_deg", "precession"),
    ),
}


class OrbitTable(Table):
    """A [constellation](orbits.md). One of `geostationary_longitude`, `element_sets`, `planes`
    (Walker) and `semi_major_axis_km` (Keplerian) chooses its kind."""

    geostationary_longitude: Numbers | None = None
    """Degrees east, for each satellite."""
    element_sets: File | None = None
    """A file of [two-line element sets](orbits.md#element-sets)."""
    start: datetime | None = None
    """Time 0 for element sets, such as `2025-10-08T00:00:00Z`. By default, their median epoch."""
    planes: int | None = None
    """Walker: the number of orbital planes."""
    satellites_per_plane: int | None = None
    """Walker: required."""
    altitude_km: float | None = None
    """Walker: required."""
    phasing: float | None = None
    """Walker's F, by default 0."""
    walker_pattern: Literal["delta", "star"] | None = None
    """A delta, the default, spreads the nodes over 360°, and a star over 180°."""
    plane_spacing_deg: float | None = None
    """Walker: or the angle between nodes."""
    semi_major_axis_km: Numbers | None = None
    """Keplerian: one value, or one for each satellite, as for the keys below."""
    inclination_deg: Numbers | None = None
    """Walker and Keplerian: required."""
    eccentricity: Numbers | None = None
    """Keplerian: by default 0."""
    node_longitude_deg: Numbers | None = None
    """Where the ascending node is over the Earth at time 0, by default 0."""
    perigee_deg: Numbers | None = None
    """Keplerian: the argument of perigee, by default 0."""
    mean_anomaly_deg: Numbers | None = None
    """Keplerian: at time 0, by default 0."""
    precession: bool = True
    """Walker and Keplerian: whether the nodes drift by J₂."""
    earth_radius_km: float | None = Field(default=None, ge=6000, le=7000)
    """A sphere in place of WGS 84."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.require_one(*_KINDS)
        self.require_one("walker_pattern", "plane_spacing_deg", optional=True)
        kind = self.given(*_KINDS)[0]
        needed, optional = _KINDS[kind]
        for key in needed:
            if not self.given(key):
                raise KeyProblem(key, f"is missing, and {kind} needs it.")
        allowed = {kind, *needed, *optional, "earth_radius_km"}
        if self.precession:  # The default, which every kind may keep.
            allowed.add("precession")
        for key in self.given(*OrbitTable.model_fields):
            if key not in allowed:
                raise KeyProblem(key, f"does not go with {kind}. Remove one of them.")
            if kind == "planes" and isinstance(value := getattr(self, key), list) and value[1:]:
                raise KeyProblem(key, "is a list, but a Walker constellation takes one value.")
        return self

    @property
    def earth(self) -> Earth:
        return Earth(radius_km=self.earth_radius_km) if self.earth_radius_km else WGS84_EARTH

    def constellation(self, ledger: Ledger, time_s: ArrayLike | None = None) -> Constellation:
        """The satellites, entered in the ledger. `time_s` spans the times that will be used.

        A caller that does not know them yet enters the constellation's `warnings` once it does.
        """
        kind = self.given(*_KINDS)[0]
        needed, optional = _KINDS[kind]
        keys: dict[str, Any] = {
            key: getattr(self, key) for key in self.given(kind, *needed, *optional)
        }
        made: Constellation
        if self.geostationary_longitude:
            made = Geostationary(longitude=self.geostationary_longitude)
            model = "Geostationary satellites stand still over the equator"
        elif self.element_sets:
            made = sets = read_element_sets(self.element_sets, start=self.start)
            sets.silence()
            ledger.files.append(self.element_sets)
            model = f"Satellites move by SGP4 from {sets.start:%Y-%m-%d %H:%M:%S} UTC"
        else:
            nodes = "precess (M.1642-2, Annex 1)" if self.precession else "do not precess"
            model = f"Satellites keep Keplerian orbits whose nodes {nodes}"
            if kind == "planes":
                made = walker(**{key: as_list(keys[key])[0] for key in keys}, earth=self.earth)
                shape: str = self.walker_pattern or "delta"
                if self.plane_spacing_deg is not None:
                    shape = f"pattern with planes {self.plane_spacing_deg:g}° apart,"
                model += f", in a Walker {shape} of phasing {self.phasing or 0:g}"
            else:
                made = Keplerian(**keys)
        figure = f"a sphere of {self.earth_radius_km:g} km" if self.earth_radius_km else "WGS 84"
        ledger.assumptions.append(f"{model}. They are seen from {figure}, with no refraction.")
        if time_s is not None:
            ledger.warnings += made.warnings(time_s)
        return made


class SphereOrbitTable(OrbitTable):
    """For a Recommendation whose Earth is a sphere."""

    earth_radius_km: float = Field(default=6378, ge=6000, le=7000)
    """Of that sphere."""
