"""The method `M.2101`: IMT networks against victims on the ground, after ITU-R M.2101-0."""

from geokit.config.method import Method
from geokit.errors import blame
from geokit.methods.m2101.assessment import assess
from geokit.methods.m2101.checks import (
    check_places,
    check_steepness,
    check_victim,
    state_network,
    state_study,
)
from geokit.methods.m2101.config import ImtStudy
from geokit.methods.m2101.exclusion import find_exclusion
from geokit.methods.m2101.linking import link_victim
from geokit.methods.m2101.mitigation import find_mitigation
from geokit.methods.m2101.networks import Network, make_network
from geokit.methods.m2101.report import report
from geokit.methods.m2101.solution import Solution
from geokit.methods.m2101.victims import Victim
from geokit.result import Result
from geokit.result.builder import build_result, final_notices
from geokit.result.notices import with_code
from geokit.result.phrases import count, span
from geokit.scenario.site import Site
from geokit.workers import Workers

# The shared parts' warnings under which the interference may be understated.
_UNDERSTATING = (
    "clutter-counted-twice",
    "model-not-reciprocal",
    "setting-for-coverage",
    "deciding-column-unread",
    "imt-gain-unlike-preset",
    "imt-beams-held",
    "population-data-missing",
)


class ImtSharing(Method):
    """The method that simulates IMT networks at the victims of one site."""

    study_type = ImtStudy

    def __init__(self, study: ImtStudy, workers: Workers) -> None:
        self.study, self.site = study, study.make_site(workers)
        self._sites = {self.site.frequency_ghz: self.site}
        self.victims: list[Victim] = []
        for index, (section, name) in enumerate(zip(study.victim, study.victim_names, strict=True)):
            with blame(f"victim.{index}"):
                self.victims.append(Victim(section, name, self._site_at(section.frequency_ghz)))
        rule, provenance = study.monte_carlo.time_rule, self.site.provenance
        period = study.propagation.period
        time = f"every percentage of {period}" if rule != "fixed" else study.propagation.time
        provenance.settings["Propagation"] = (
            f"{study.propagation.edition}, {span(list(self._sites))} GHz"
            + ("" if self.site.percent is None else f", {time}")
        )
        state_study(rule, provenance)
        self.networks: list[Network] = []
        for index, (own, name) in enumerate(zip(study.network, study.network_names, strict=True)):
            with blame(f"network.{index}"):
                self.networks.append(make_network(own, name, self.site))
                state_network(self.networks[-1], self.site)
        self.site.check_heights(study.far_end()[0])
        understating = with_code(final_notices(provenance)[1], *_UNDERSTATING)
        for victim in self.victims:
            check_victim(victim, self.networks, rule)
            victim.open_points += understating

    def describe(self) -> Result:
        sectors = round(sum(each.sector_count for each in self.networks))
        paths = sum(len(each.places) for each in self.networks)
        return build_result(
            self.site.provenance,
            f"A run would simulate {count(sectors, 'sector')} on {count(paths, 'path')} at "
            f"{count(len(self.victims), 'victim')}.",
            {},
        )

    def run(self) -> Result:
        study, networks = self.study, self.networks
        sampling, rule = study.monte_carlo.sampling(), study.monte_carlo.time_rule
        found = [assess(each, link_victim(networks, each, rule), sampling) for each in self.victims]
        exclusion = reductions = None
        if not all(each.passes for each in found):
            if not all(each.is_listed for each in networks):
                exclusion = find_exclusion(networks, found, sampling, self.site)
            if exclusion is None:
                reductions = find_mitigation(networks, found, study.mitigation.rule, sampling)
        for each in found:
            check_steepness(each)
            for cut in (exclusion.separation, exclusion.zone_cut) if exclusion else (None,):
                check_places(each, networks, cut.kept if cut else None)
        return report(Solution(study, self.site, networks, found, exclusion, reductions))

    def _site_at(self, frequency_ghz: float) -> Site:
        if frequency_ghz not in self._sites:
            self._sites[frequency_ghz] = Site(
                self.site.scenario,
                self.site.provenance,
                frequency_ghz=frequency_ghz,
                **self.study.site.model_dump(),
            )
        return self._sites[frequency_ghz]
