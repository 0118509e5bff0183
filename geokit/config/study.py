"""The keys at the top of every study."""

import re

from pydantic import (
    Field,
    model_validator,
)

from geokit.config.section import KeyProblem, Section
from geokit.result import Notice, TileService
from geokit.result.provenance import Provenance


class TileServiceSection(Section):
    """An online base map, which the web map and the QGIS project offer to their reader."""

    address: str = Field(repr=False)
    """The address of a tile, with {z}, {x} and {y}. Any key in it can be read by whoever gets
    map.html or project.qgz."""
    attribution: str = Field(min_length=1)
    """The credit that the tile service asks for, as plain text."""
    name: str = Field(default="Base map", min_length=1)
    """The base map's name in the list of layers."""
    max_zoom: int = Field(default=18, ge=0, le=24)
    """The deepest zoom level that the tile service has."""

    @model_validator(mode="after")
    def _check_address(self) -> "TileServiceSection":
        """No message quotes the address, since it may hold a key."""
        host = re.match(r"https?://([^/?#\s]+)\S*\Z", self.address, re.IGNORECASE)
        if not host:
            raise KeyProblem("address", "must begin with https:// or http://, and have no spaces.")
        if "@" in host[1] or not re.fullmatch(r"(\[.*\]|[^:]*)(:\d+)?", host[1]):
            raise KeyProblem(
                "address", "has a user name or a password, which the map would give to its readers."
            )
        fields = set(re.findall(r"\{([^{}]*)\}", self.address))
        if fields not in ({"z", "x", "y"}, {"z", "x", "-y"}):
            raise KeyProblem(
                "address",
                "must have {z}, {x} and {y} (or {-y}, for rows counted from the south), and "
                "nothing else in braces. Write out any server's letter, style or key.",
            )
        return self

    def build(self) -> TileService:
        return TileService(**self.model_dump())


class Study(Section):
    """The keys at the top of every study."""

    title: str = ""
    """The title on every map. By default it is made from the method and the site."""
    method: str
    """The [method](methods/README.md) to run."""
    seed: int = Field(default=1, ge=0)
    """The seed of all random draws. The same seed gives the same result."""
    notes: list[str] = []
    """Statements to show with the result's assumptions, such as which inputs are illustrative."""
    credits: list[str] = []
    """Credits for the study's own data, to show on its maps."""
    tile_service: TileServiceSection | None = Field(default=None, exclude=True)
    """An online base map. Its address may hold a key, so summary.json does not record it."""

    def provenance(self) -> Provenance:
        """A new record for a run of this study."""
        return Provenance(
            method=self.method,
            title=self.title or f"{self.method} study",
            study=self.model_dump(mode="json", exclude_none=True),
            tile_service=self.tile_service.build() if self.tile_service else None,
            assumptions=[Notice("study-note", note) for note in self.notes],
            credits=list(self.credits),
        )
