"""The method `SA.1154`: the aggregate from mobile systems near 2 GHz, at space science victims."""

from geokit.config.method import Method
from geokit.methods.sa1154.config import EDITION, ScienceStudy
from geokit.methods.sa1154.earth_stations import AroundEarthStations
from geokit.methods.sa1154.spacecraft import FromOrbit
from geokit.result import Notice, Result
from geokit.workers import Workers


class SpaceScience(Method):
    study_type = ScienceStudy

    def __init__(self, study: ScienceStudy, workers: Workers) -> None:
        self.part: FromOrbit | AroundEarthStations
        if study.spacecraft:
            self.part = FromOrbit(study, study.spacecraft, workers)
        elif study.earth_stations:
            self.part = AroundEarthStations(study, study.earth_stations, workers)
        provenance = self.part.provenance
        provenance.settings = {
            "Method": EDITION,
            "Emitters": study.emitter.words,
        } | provenance.settings
        provenance.assume(
            Notice(
                "method-edition",
                f"By {EDITION}. Emitters radiate equally in all directions. Their power is "
                "spread evenly over their band, which includes the victim's. This requires many "
                "emitters in each channel.",
            )
        )

    def describe(self) -> Result:
        return self.part.describe()

    def run(self) -> Result:
        return self.part.run()
