"""What a calculation has read, assumed and warned of, which its result must tell."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geokit.result.layer import Layer
from geokit.result.leaks import Leaks
from geokit.result.notices import Notice
from geokit.result.outcome import TileService
from geokit.result.path_limits import LimitShares
from geokit.result.raster import Raster


@dataclass(kw_only=True)
class Provenance:
    """The record to which each step of a calculation adds. `build_result` drops the repeats.

    Attributes:
        study: The study with its defaults filled in, if there is one.
        skipped_rows: How many bad rows of the inputs were left out.
        unexamined_km: How far something could matter, and how far is mapped. Both are 0 if nothing
            beyond the calculation radius could.
        late_warnings: Each gives warnings that sum up many stations, once all have been seen.
        layers, relief: What any map of the result shows: the site, and the ground around it.
    """

    method: str = ""
    title: str = ""
    study: dict[str, Any] = field(default_factory=dict)
    tile_service: TileService | None = None
    files: list[Path] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)
    leaks: Leaks = field(default_factory=Leaks)
    limit_shares: LimitShares = field(default_factory=LimitShares)
    skipped_rows: int = 0
    unexamined_km: tuple[float, float] = (0.0, 0.0)
    late_warnings: list[Callable[[], list[Notice]]] = field(default_factory=list)
    layers: dict[str, Layer] = field(default_factory=dict)
    relief: Callable[[], Raster | None] | None = None

    def assume(self, notice: Notice) -> None:
        self.assumptions.append(notice)

    def warn(self, notice: Notice) -> None:
        self.warnings.append(notice)

    def digests(self) -> dict[str, str]:
        """The SHA-256 of each file that was read."""
        digests = {}
        for path in dict.fromkeys(self.files):
            with path.open("rb") as file:
                digests[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        return digests
