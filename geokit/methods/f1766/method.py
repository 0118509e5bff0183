"""The method `F.1766`: the exclusion zone round a radio telescope, by ITU-R F.1766-0."""

from geokit.config.method import Method
from geokit.methods.f1766.boundaries import read_boundaries
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.networks import deploy
from geokit.methods.f1766.report import report, state_assumptions
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Zoning
from geokit.result import Result
from geokit.scenario.site import Scene
from geokit.workers import Workers


class ExclusionZone(Method):
    study_type = ZoneStudy

    def __init__(self, study: ZoneStudy, workers: Workers) -> None:
        self.study = study
        self.scene = Scene(study, workers)
        self.telescope = Telescope(study, self.scene)
        fixed = read_boundaries(study, self.scene)
        self.networks = deploy(study, self.scene, self.telescope, fixed.edges(self.scene))
        self.zoning = Zoning(study, self.scene, self.telescope, self.networks, fixed)
        state_assumptions(study, self.scene)

    def describe(self) -> Result:
        height, width = self.scene.grid.shape
        heights = sorted({network.table.height_m for network in self.networks})
        blocks = sum(len(network.blocks) for network in self.networks)
        sampling = self.zoning.sampling
        return self.scene.result(
            f"A run would map the path loss on {width:,} × {height:,} cells from "
            f"{' and '.join(f'{each:g} m' for each in heights)}, and "
            f"{'search for' if self.zoning.searches else 'judge'} the zone among {blocks:,} blocks "
            f"with up to {sampling.max_batches * sampling.batch_samples:,} observations.",
            {},
        )

    def run(self) -> Result:
        return report(self.study, self.scene, self.telescope, self.zoning.solve())
