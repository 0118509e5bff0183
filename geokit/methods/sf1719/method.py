"""The method `SF.1719`: satellite uplink terminals and fixed receivers at 28 GHz."""

from dataclasses import replace

from geokit.config.method import Method
from geokit.config.models import warn_of_idle_keys
from geokit.config.propagation import MODEL_KEYS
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
from geokit.result.provenance import Ledger
from geokit.scenario.region import Region
from geokit.workers import Workers

_BAND_GHZ = (27.5, 29.5)


class UplinkSharing(Method):
    """The zones round the receivers or, with `[statistics]`, their I/N among many terminals."""

    study_type = SharingStudy

    def __init__(self, study: SharingStudy, workers: Workers) -> None:
        self.study, read = study, Ledger(study, workers)
        idle = ["prescribed.effective_earth_radius_km", "prescribed.gas_db_per_km"]
        if not study.propagation.on_terrain:
            idle = [*(f"propagation.{key}" for key in MODEL_KEYS["P.452"]), "terrain.clutter"]
        read.warnings += warn_of_idle_keys(study, study.propagation.model, *idle)
        self.receivers = receivers = read_receivers(study, read)
        with blame("terminal"):
            self.terminal = read_terminal(study, read)
        self.part: Zones | ManyTerminals
        if study.statistics:
            with blame("statistics"):
                placing = place_terminals(study, as_stations(receivers), self.terminal, read)
                # Every percentage is sampled, so no default one should be told of.
                propagation = study.propagation.model_copy(update={"time_percent": 50.0})
                grid = map_round(study, receivers, placing.places)
                study = study.model_copy(update={"grid": grid, "propagation": propagation})
                self.region = self._region(study, read)
                self.part = ManyTerminals(study, self.region, receivers, self.terminal, placing)
        else:
            self.region = self._region(study, read)
            self.part = Zones(study, self.region, receivers, self.terminal)

    def describe(self) -> Result:
        # A run reads each receiver's terrain as it comes to it, and lets it go.
        for index in range(len(self.receivers) if self.study.propagation.on_terrain else 1):
            self.region.scene(index, site_transmits=False)
        return self._as_given(self.part.describe())

    def run(self) -> Result:
        return self._as_given(self.part.run())

    def _as_given(self, result: Result) -> Result:
        """The statistics work with a grid and a percentage of their own, which are no inputs."""
        return replace(result, study=self.study.model_dump(mode="json", exclude_none=True))

    def _region(self, study: SharingStudy, read: Ledger) -> Region:
        receivers, terminal = self.receivers, self.terminal
        region = Region(study, read.workers, as_stations(receivers))
        region.adopt(read)
        first = receivers[0]
        region.settings |= {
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
            region.settings["Propagation"] = f"{name_way(study)}, with no terrain, at {frequency}"
            region.assumptions.append(
                f"The loss is that of free space, {earth.gas_db_per_km:g} dB/km of gases, and "
                f"diffraction over a smooth Earth of {earth.effective_earth_radius_km:,.0f} km "
                "radius (the first term of P.526, where it is a loss). Terrain and ducting are "
                "left out."
            )
        if not all(_BAND_GHZ[0] <= each.frequency_ghz <= _BAND_GHZ[1] for each in receivers):
            region.warnings.append(
                "A receiver is outside 27.5 to 29.5 GHz, for which SF.1719 gives its equipment "
                "and its loss by gases."
            )
        if len({each.frequency_ghz for each in receivers}) > 1:
            region.assumptions.append("The paths to each receiver are at its own frequency.")
        if study.preset == "tables":
            region.warnings.append(
                'The preset "tables" only reproduces the printed distances. It applies the '
                "bandwidth correction twice, which understates interference. Do not license by it."
            )
        return region
