"""The section of a study that describes a constellation, for any method."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from numpy.typing import ArrayLike
from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidatorFunctionWrapHandler,
    model_validator,
)

from geokit.config.files import File
from geokit.config.section import KeyProblem, Section, as_list, show
from geokit.errors import blame
from geokit.inputs.orbits.element_sets import read_sets
from geokit.orbits import (
    WGS84_EARTH,
    Constellation,
    Earth,
    ElementSets,
    Geostationary,
    Keplerian,
    Shells,
    walker,
)
from geokit.result import Notice
from geokit.result.provenance import Provenance


def _as_written(paths: list[Path]) -> str | list[str]:
    """A summary records one file as a path, not as a list."""
    return [str(path) for path in paths] if len(paths) > 1 else str(paths[0])


Numbers = Annotated[list[float], BeforeValidator(as_list), Field(min_length=1)]
Files = Annotated[
    list[File], BeforeValidator(as_list), Field(min_length=1), PlainSerializer(_as_written)
]
_APART = "For several shells, give each a table of its own in the list shell."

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


class ShellSection(Section):
    """Satellites of one kind. One of `geostationary_longitude`, `element_sets`, `planes` (Walker)
    and `semi_major_axis_km` (Keplerian) chooses the kind."""

    geostationary_longitude: Numbers | None = None
    """The longitude of each geostationary satellite, in degrees east."""
    element_sets: Files | None = None
    """One or more files of [orbit messages (OMM) or two-line element
    sets](orbits.md#element-sets)."""
    start: datetime | None = None
    """The start time (time 0) for element sets, such as `2025-10-08T00:00:00Z`. By default, their
    median epoch."""
    planes: int | None = None
    """Walker: the number of orbital planes."""
    satellites_per_plane: int | None = None
    """Walker: the number of satellites in each plane. It is required."""
    altitude_km: float | None = None
    """Walker: the altitude of the circular orbits. It is required."""
    phasing: float | None = None
    """Walker: the phasing parameter F between adjacent planes, by default 0."""
    walker_pattern: Literal["delta", "star"] | None = None
    """Walker: a delta pattern, the default, spreads the ascending nodes over 360°, and a star over
    180°."""
    plane_spacing_deg: float | None = None
    """Walker: the angle between adjacent planes' ascending nodes, in place of `walker_pattern`."""
    semi_major_axis_km: Numbers | None = None
    """Keplerian: the semi-major axis. Like each other element, it is one value, or one for each
    satellite."""
    inclination_deg: Numbers | None = None
    """Walker and Keplerian: the inclination of the orbits. It is required."""
    eccentricity: Numbers | None = None
    """Keplerian: the eccentricity of the orbits, by default 0."""
    node_longitude_deg: Numbers | None = None
    """Walker and Keplerian: the longitude of the ascending node at time 0, by default 0."""
    perigee_deg: Numbers | None = None
    """Keplerian: the argument of perigee, by default 0."""
    mean_anomaly_deg: Numbers | None = None
    """Keplerian: the mean anomaly at time 0, by default 0."""
    precession: bool = True
    """Walker and Keplerian: whether the ascending nodes precess by J₂."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_kind()
        return self

    def _check_kind(self) -> None:
        if len(kinds := self.given(*_KINDS)) > 1:
            raise ValueError(f"has both {kinds[0]} and {kinds[1]}. {_APART}")
        self.require_one(*_KINDS)
        self.require_one("walker_pattern", "plane_spacing_deg", optional=True)
        kind = kinds[0]
        needed, optional = _KINDS[kind]
        for key in needed:
            if not self.given(key):
                raise KeyProblem(key, f"is missing, and {kind} needs it.")
        for key in self._stated():
            if key not in (kind, *needed, *optional):
                takers = [other for other, (needs, may) in _KINDS.items() if key in (*needs, *may)]
                raise KeyProblem(
                    key,
                    f"does not go with {kind}. If it matters, describe the orbits with "
                    f"{' or '.join(takers)}.",
                )
            value = getattr(self, key)
            if kind == "planes" and isinstance(value, list) and len(value) > 1:
                raise KeyProblem(key, f"is a list, but a Walker shell takes one value. {_APART}")

    def _stated(self) -> list[str]:
        """The keys that have a value, less the default `precession`, which every kind may keep."""
        keys = self.given(*ShellSection.model_fields)
        return [key for key in keys if key != "precession" or not self.precession]

    def modelled(self, earth: Earth) -> tuple[Constellation, str]:
        """The satellites of any kind but element sets, and how they move."""
        if self.geostationary_longitude:
            model = "Geostationary satellites stand still over the equator"
            return Geostationary(longitude=self.geostationary_longitude), model
        keys: dict[str, Any] = {key: getattr(self, key) for key in self._stated()}
        nodes = "precess (M.1642-2, Annex 1)" if self.precession else "do not precess"
        model = f"Satellites keep Keplerian orbits whose nodes {nodes}"
        if self.planes is None:
            return Keplerian(**keys), model
        shape: str = self.walker_pattern or "delta"
        if self.plane_spacing_deg is not None:
            shape = f"pattern with planes {self.plane_spacing_deg:g}° apart,"
        made = walker(**{key: as_list(keys[key])[0] for key in keys}, earth=earth)
        return made, f"{model}, in a Walker {shape} of phasing {self.phasing or 0:g}"


class OrbitSection(ShellSection):
    """A [constellation](orbits.md): the keys of one shell, or a list of shells."""

    ALONE = "shell"

    shell: list[ShellSection] | None = Field(default=None, min_length=1, max_length=200)
    """[Several shells](orbits.md#several-shells), each with the keys of one kind."""
    earth_radius_km: float | None = Field(default=None, ge=6000, le=7000)
    """The radius of a spherical Earth, to use in place of WGS 84."""

    @model_validator(mode="wrap")
    @classmethod
    def _table_or_list(cls, given: Any, check: ValidatorFunctionWrapHandler) -> Any:
        if not isinstance(given, Section | Mapping | list | tuple):
            raise ValueError(
                f"is {show(given)}; it must be a table. Give a file as its key element_sets."
            )
        return check(given)

    def _check_kind(self) -> None:
        if not self.shell:
            super()._check_kind()
            return
        for key in self._stated():
            if key != "start" or not any(each.element_sets for each in self.shell):
                raise KeyProblem(
                    key, "stands beside shell. Move it into each shell that it is for."
                )
        if len(self._starts()) > 1:
            raise ValueError("has different starts, but its shells share one clock. Give one.")

    def _starts(self) -> set[datetime]:
        return {each.start for each in (self, *self.shells) if each.start}

    @property
    def shells(self) -> Sequence[ShellSection]:
        return self.shell or [self]

    @property
    def stands_still(self) -> bool:
        return all(each.geostationary_longitude for each in self.shells)

    @property
    def earth(self) -> Earth:
        return Earth(radius_km=self.earth_radius_km) if self.earth_radius_km else WGS84_EARTH

    def constellation(
        self, provenance: Provenance, time_s: ArrayLike | None = None
    ) -> Constellation:
        """The satellites, entered in the provenance. `time_s` spans the times that will be used.

        A caller that does not know them yet enters the constellation's `warnings` once it does.
        """
        paths = [path for each in self.shells for path in each.element_sets or ()]
        parts: list[tuple[Constellation, str]] = []
        for index, shell in enumerate(self.shells):
            if not shell.element_sets:
                with blame(f"shell.{index}") if self.shell else nullcontext():
                    parts.append(shell.modelled(self.earth))
            elif paths:  # All files are read as one, so that no satellite counts twice.
                parts.append(self._from_files(paths, provenance))
                paths = []
        made = Shells([part for part, _ in parts]) if len(parts) > 1 else parts[0][0]
        models = ". ".join(dict.fromkeys(model for _, model in parts))
        figure = f"a sphere of {self.earth_radius_km:g} km" if self.earth_radius_km else "WGS 84"
        provenance.assume(
            Notice("orbit-model", f"{models}. They are seen from {figure}, with no refraction.")
        )
        if len(self.shells) > 1:
            provenance.assume(
                Notice(
                    "shells-as-one-constellation",
                    f"The {len(self.shells)} shells, with {len(made):,} satellites, are one "
                    "constellation. They share one start time, and all their satellites have the "
                    "same radio characteristics.",
                )
            )
        if time_s is not None:
            provenance.warnings += made.warnings(time_s)
        return made

    def _from_files(self, paths: list[Path], provenance: Provenance) -> tuple[Constellation, str]:
        listed, warnings = read_sets(paths)
        sets = ElementSets(listed, start=next(iter(self._starts()), None))
        sets.silence()
        provenance.files += paths
        provenance.warnings += warnings
        return sets, f"Satellites move by SGP4 from {sets.start:%Y-%m-%d %H:%M:%S} UTC"


class SphereOrbitSection(OrbitSection):
    """A [constellation](orbits.md), for a Recommendation whose Earth is a sphere."""

    earth_radius_km: float = Field(default=6378, ge=6000, le=7000)
    """The radius of the spherical Earth."""
