"""What a method must offer."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from geokit.analysis.station_paths import PathEnds
from geokit.config.study import Study
from geokit.result import PathResult, Result
from geokit.workers import Workers


class Method(ABC):
    """A method that is ready to run one study. Creating it reads and checks every input."""

    study_type: ClassVar[type[Study]]

    @abstractmethod
    def __init__(self, study: Any, workers: Workers) -> None: ...

    @abstractmethod
    def describe(self) -> Result:
        """A result with no outcome: its answer says what a run would do."""

    @abstractmethod
    def run(self) -> Result: ...

    def trace_path(self, ends: PathEnds) -> PathResult:
        """For `geokit path`, if the study has lists of stations in place of one site."""
        raise NotImplementedError
