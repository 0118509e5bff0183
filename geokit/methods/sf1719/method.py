"""The method `SF.1719`: satellite uplink terminals and fixed receivers at 28 GHz."""

from dataclasses import replace

from geokit.config.idle_keys import warn_of_idle_keys
from geokit.config.method import Method
from geokit.errors import blame
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import EDITION
from geokit.methods.sf1719.receivers import (
    as_stations,
    read_receivers,
    smooth_earth,
)
from geokit.methods.sf1719.statistics import ManyTerminals
from geokit.methods.sf1719.terminal import read_terminal
from geokit.methods.sf1719.terminal_places import map_round, place_terminals
from geokit.methods.sf1719.wording import name_way
from geokit.methods.sf1719.zones import Zones
from geokit.result import Result
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.scenario import Scenario
from geokit.workers import Workers

_BAND_GHZ = (27.5, 29.5)


class UplinkSharing(Method):
    """The zones round the receivers or, with `[statistics]`, their I/N among many terminals."""

    study_type = SharingStudy

    def __init__(self, study: SharingStudy, workers: Workers) -> None:
        self.study, provenance = study, study.provenance()
        idle = ["prescribed.effective_earth_radius_km", "prescribed.gas_db_per_km"]
        if not study.propagation.on_terrain:
            idle = [
                *(f"propagation.{key}" for key in study.propagation.entry.key_names),
                "terrain.clutter",
            ]
        provenance.warnings += warn_of_idle_keys(study, study.propagation.model, *idle)
        scenario = study.scenario(workers, provenance)
        self.receivers = receivers = read_receivers(study, scenario, provenance)
        with blame("terminal"):
            self.terminal = read_terminal(study, provenance)
        self.part: Zones | ManyTerminals
        if study.statistics:
            with blame("statistics"):
                stations = as_stations(receivers)
                placing = place_terminals(study, stations, self.terminal, scenario, provenance)
                scenario = replace(
                    scenario,
                    cells=map_round(study, receivers, placing.places),
                    propagation=study.propagation.build(study.method, all_percents=True),
                )
                self.region = self._region(scenario, provenance)
                self.part = ManyTerminals(study, self.region, receivers, self.terminal, placing)
        else:
            self.region = self._region(scenario, provenance)
            self.part = Zones(study, self.region, receivers, self.terminal)

    def describe(self) -> Result:
        # A run reads each receiver's terrain as it comes to it, and lets it go.
        for index in range(len(self.receivers) if self.study.propagation.on_terrain else 1):
            self.region.site(index, site_transmits=False)
        return self.part.describe()

    def run(self) -> Result:
        return self.part.run()

    def _region(self, scenario: Scenario, provenance: Provenance) -> Region:
        study, receivers, terminal = self.study, self.receivers, self.terminal
        region = Region(scenario, provenance, as_stations(receivers))
        first = receivers[0]
        region.provenance.settings |= {
            "Method": EDITION + f', with the preset "{study.preset}"' * (not study.statistics),
            "Receivers": f"{len(receivers):,}"
            if receivers[1:]
            else f"{first.name}, {first.height_m:g} m high, facing {first.azimuth_deg:g}°, with a "
            f"limit of {first.threshold_dbw:.1f} dBW in {first.bandwidth_mhz:g} MHz",
            "Terminal": f"{terminal.name}, {terminal.height_m:g} m high, with "
            f"{terminal.power_dbw:.4g} dBW in {terminal.bandwidth_mhz:g} MHz into "
            f"{terminal.pattern.peak_gain_dbi:.4g} dBi",
        }
        if not study.propagation.on_terrain:
            earth = smooth_earth(study, first, terminal.height_m)
            frequency = f"{study.propagation.frequency_ghz:g} GHz"
            region.provenance.settings["Propagation"] = (
                f"{name_way(study)}, with no terrain, at {frequency}"
            )
            region.provenance.assumptions.append(
                f"The loss is that of free space, {earth.gas_db_per_km:g} dB/km of gases, and "
                f"diffraction over a smooth Earth of {earth.effective_earth_radius_km:,.0f} km "
                "radius (the first term of P.526, where it is a loss). Terrain and ducting are "
                "left out."
            )
        if not all(_BAND_GHZ[0] <= each.frequency_ghz <= _BAND_GHZ[1] for each in receivers):
            region.provenance.warnings.append(
                "A receiver is outside 27.5 to 29.5 GHz, for which SF.1719 gives its equipment "
                "and its loss by gases."
            )
        if len({each.frequency_ghz for each in receivers}) > 1:
            region.provenance.assumptions.append(
                "The paths to each receiver are at its own frequency."
            )
        if study.preset == "tables":
            region.provenance.warnings.append(
                'The preset "tables" only reproduces the printed distances. It applies the '
                "bandwidth correction twice, which understates interference. Do not license by it."
            )
        return region
