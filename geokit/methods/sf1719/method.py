"""The method `SF.1719`: FSS uplink terminals and fixed service (FS) receivers at 28 GHz."""

import math
from dataclasses import replace

import numpy as np

from geokit.analysis.station_paths import PathEnds, path_to_receiver
from geokit.config.idle_keys import warn_of_idle_keys
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.methods.sf1719.config import PrescribedSection, SharingStudy
from geokit.methods.sf1719.paths import gas_db_per_km, smooth_earth
from geokit.methods.sf1719.presets import EDITION
from geokit.methods.sf1719.receivers import as_stations, read_receivers
from geokit.methods.sf1719.statistics import ManyTerminals
from geokit.methods.sf1719.systems import read_systems
from geokit.methods.sf1719.terminal import Terminal, read_terminal
from geokit.methods.sf1719.terminal_places import cells_around
from geokit.methods.sf1719.wording import name_receivers, name_setting, name_way
from geokit.methods.sf1719.zones import Zones
from geokit.result import Notice, PathResult, Result
from geokit.result.phrases import span
from geokit.result.provenance import Provenance
from geokit.scenario.region import Region
from geokit.scenario.scenario import Scenario
from geokit.workers import Workers

_BAND_GHZ = (27.5, 29.5)


class UplinkSharing(Method):
    """The exclusion zones around the receivers or, with `[statistics]`, their aggregate I/N."""

    study_type = SharingStudy

    def __init__(self, study: SharingStudy, workers: Workers) -> None:
        self.study, provenance = study, study.provenance()
        idle = [f"prescribed.{key}" for key in PrescribedSection.model_fields]
        if study.propagation.is_prescribed:
            idle = [
                *(f"propagation.{key}" for key in study.propagation.entry.key_names),
                "terrain.clutter",
            ]
        provenance.warnings += warn_of_idle_keys(study, study.propagation.model, *idle)
        scenario = study.scenario(workers, provenance)
        self.receivers = receivers = read_receivers(study, scenario, provenance)
        self._check_model_covers(scenario)
        self.part: Zones | ManyTerminals
        if study.statistics:
            systems = read_systems(study, as_stations(receivers), scenario, provenance)
            self.terminals = {each.name: each.terminal for each in systems}
            with blame("statistics"):
                places = np.hstack([each.placing.places for each in systems])
                scenario = replace(
                    scenario,
                    cells=cells_around(study, receivers, places),
                    propagation=study.propagation.build(study.method, all_percents=True),
                )
                self.region = self._region(scenario, provenance)
                self.part = ManyTerminals(study, self.region, receivers, systems)
        else:
            with blame("terminal"):
                self.terminals = {"": read_terminal(study, provenance)}
            self.region = self._region(scenario, provenance)
            self.part = Zones(study, self.region, receivers, self.terminal)

    @property
    def terminal(self) -> Terminal:
        """The study's only terminal, or that of its first system."""
        return next(iter(self.terminals.values()))

    def describe(self) -> Result:
        # A run reads each receiver's terrain as it comes to it, and lets it go.
        rows = 1 if self.study.propagation.is_prescribed else len(self.receivers)
        for row in range(rows):
            self.part.site(row)
        return self.part.describe()

    def run(self) -> Result:
        return self.part.run()

    def trace_path(self, ends: PathEnds) -> PathResult:
        return path_to_receiver(self.region, self.receivers, ends, self.terminal.height_m)

    def _check_model_covers(self, scenario: Scenario) -> None:
        propagation, frequency_ghz = scenario.propagation, self.receivers["frequency_ghz"]
        if propagation.kind is None:
            return
        low, high = propagation.kind.frequencies_ghz
        if (outside := (frequency_ghz < low) | (frequency_ghz > high)).any():
            raise InputError(
                f"propagation.model: {propagation.name} covers {low:g} to {high:g} GHz, so it "
                f"cannot serve {name_receivers(self.receivers.listed_names[outside])} at "
                f"{span(frequency_ghz[outside])} GHz. Choose a model that does, such as P.452, or "
                '"prescribed".'
            )

    def _region(self, scenario: Scenario, provenance: Provenance) -> Region:
        region = Region(scenario, provenance, as_stations(self.receivers))
        self._enter_settings(provenance)
        self._enter_notices(provenance)
        return region

    def _enter_settings(self, provenance: Provenance) -> None:
        study = self.study
        preset = "" if study.statistics else f", with the values of its {study.preset}"
        provenance.settings |= {
            "Method": EDITION + preset,
            "FS receivers": self._say_receivers(),
        }
        for system, terminal in self.terminals.items():
            provenance.settings[name_setting("FSS terminal", system)] = (
                f"{terminal.name}, {terminal.height_m:g} m high, with {terminal.power_dbw:.4g} "
                f"dBW in {terminal.bandwidth_mhz:g} MHz into "
                f"{terminal.pattern.peak_gain_dbi:.4g} dBi"
            )
        if study.propagation.is_prescribed:
            frequency = f"{study.propagation.frequency_ghz:g} GHz"
            provenance.settings["Propagation"] = (
                f"{name_way(study)}, with no terrain, at {frequency}"
            )

    def _say_receivers(self) -> str:
        receivers = self.receivers
        if len(receivers) > 1:
            return f"{len(receivers):,}"
        azimuth_deg = receivers.antenna(0).azimuth_deg
        facing = "any way" if math.isnan(azimuth_deg) else f"{azimuth_deg:g}°"
        return (
            f"{receivers.names[0]}, {receivers['height_m'][0]:g} m high, facing {facing}, with a "
            f"threshold of {receivers.limits_dbw[0, 0]:.1f} dBW in "
            f"{receivers.bandwidth_mhz[0]:g} MHz"
        )

    def _enter_notices(self, provenance: Provenance) -> None:
        study, frequency_ghz = self.study, self.receivers["frequency_ghz"]
        if study.propagation.is_prescribed:
            earth = smooth_earth(study, self.receivers, 0, self.terminal.height_m)
            gases = span([gas_db_per_km(study, ghz) for ghz in set(frequency_ghz)], "{:.3g}".format)
            provenance.assume(
                Notice(
                    "smooth-earth",
                    f"The loss is that of free space, {gases} dB/km of gases, and "
                    f"diffraction over a smooth Earth of {earth.effective_earth_radius_km:,.0f} km "
                    "radius (the first term of P.526, where it is a loss). Terrain and ducting are "
                    "left out.",
                )
            )
            if air := study.prescribed.atmosphere:
                provenance.assume(
                    Notice(
                        "sf1719-gases-by-frequency",
                        "The loss by gases is that of P.676-11, Annex 1, at each receiver's "
                        f"frequency, for {air.water_vapour_g_per_m3:g} g/m³ of water vapour, "
                        f"{air.temperature_c:g} °C and {air.pressure_hpa:g} hPa.",
                    )
                )
        if frequency_ghz.min() < _BAND_GHZ[0] or frequency_ghz.max() > _BAND_GHZ[1]:
            has_fixed_gases = study.propagation.is_prescribed and not study.prescribed.atmosphere
            provenance.warn(
                Notice(
                    "frequency-out-of-band",
                    "A receiver is outside 27.5 to 29.5 GHz, for which SF.1719 gives its equipment"
                    + (" and its loss by gases." if has_fixed_gases else "."),
                )
            )
        if frequency_ghz.min() < frequency_ghz.max():
            words = "The paths to each receiver are at its own frequency."
            provenance.assume(Notice("paths-at-victim-frequency", words))
        if study.preset == "tables":
            provenance.warn(
                Notice(
                    "sf1719-tables-preset",
                    'The preset "tables" only reproduces the printed distances. It applies the '
                    "bandwidth correction twice, which understates interference. It is no basis "
                    "for a licence.",
                    'Set preset = "text".',
                )
            )
