"""The method `F.1766`: the exclusion zone around a radio telescope, by ITU-R F.1766-0."""

from geokit.config.method import Method
from geokit.methods.f1766.assumptions import state_assumptions
from geokit.methods.f1766.boundaries import read_boundaries
from geokit.methods.f1766.config import ZoneStudy
from geokit.methods.f1766.model_limits import check_heights
from geokit.methods.f1766.networks import deploy
from geokit.methods.f1766.report import report
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Zoning
from geokit.result import Result
from geokit.result.builder import build_result
from geokit.workers import Workers


class ExclusionZone(Method):
    """The method that finds or judges the exclusion zone of a radio astronomy (RAS) station."""

    study_type = ZoneStudy

    def __init__(self, study: ZoneStudy, workers: Workers) -> None:
        self.study = study
        self.site = study.make_site(workers)
        self.telescope = Telescope(study, self.site)
        fixed = read_boundaries(study, self.site)
        self.networks = deploy(study, self.site, self.telescope, fixed.edges(self.site))
        check_heights(self.networks, self.site)
        self.zoning = Zoning(study, self.site, self.telescope, self.networks, fixed)
        state_assumptions(study, self.site)

    def describe(self) -> Result:
        height, width = self.site.grid.shape
        heights = sorted({network.section.height_m for network in self.networks})
        blocks = sum(len(network.blocks) for network in self.networks)
        sampling = self.zoning.sampling
        return build_result(
            self.site.provenance,
            f"A run would map the path loss on {width:,} × {height:,} cells from "
            f"{' and '.join(f'{each:g} m' for each in heights)}, and "
            f"{'search for' if self.zoning.searches else 'judge'} the zone among {blocks:,} blocks "
            f"with up to {sampling.max_batches * sampling.batch_samples:,} observations.",
            {},
        )

    def run(self) -> Result:
        return report(self.study, self.site, self.telescope, self.zoning.solve())
