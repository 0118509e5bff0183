"""The provider `geokit`, its one setting, and the plugin that registers it."""

from __future__ import annotations

import json
from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .command import COMMAND_SETTING
from .form_algorithm import FormAlgorithm, PathAlgorithm
from .run_study import RunStudy

_HERE = Path(__file__).parent


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geokit"

    def name(self) -> str:
        return "geokit"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(_HERE / "icon.svg")

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        label = "The geokit command (empty: the one that made this plugin)"
        ProcessingConfig.addSetting(
            Setting(self.name(), COMMAND_SETTING, label, "", valuetype=Setting.FILE, validator=str)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        self.addAlgorithm(RunStudy())
        for form in json.loads((_HERE / "forms.json").read_bytes()):
            self.addAlgorithm((PathAlgorithm if form["is_path"] else FormAlgorithm)(form))


class Plugin:
    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        """qgis_process calls this in place of `initGui`."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
