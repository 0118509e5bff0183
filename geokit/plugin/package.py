"""The zip for QGIS's "Install from ZIP", which knows where this geokit is."""

import json
import os
import sys
import zipfile
from pathlib import Path
from typing import Any

from geokit import shipped
from geokit.errors import InputError
from geokit.export.staging import staged
from geokit.plugin.forms import describe_forms
from geokit.version import EVENTS_FORMAT, __version__

# QGIS imports the plugin by this name, which must not hide a geokit in its own Python.
FOLDER = "geokit_processing"
_METADATA = f"""\
[general]
name=geokit
description=Radio spectrum coordination by the ITU-R's methods, as Processing algorithms
about=Runs the geokit command on your layers, and loads its results. geokit is installed apart.
version={__version__}
author=The geokit project
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
hasProcessingProvider=yes
category=Analysis
icon=icon.svg
"""


def write_plugin(path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path} must end in .zip, for QGIS to install it.")
    made = {
        "metadata.txt": _METADATA,
        "forms.json": json.dumps(describe_forms(), indent=1),
        "installation.json": json.dumps(_installation(), indent=1),
    }
    files = [each for each in shipped.QGIS_PLUGIN.iterdir() if each.suffix in (".py", ".svg")]
    with (
        staged(path.parent) as new,
        zipfile.ZipFile(new / path.name, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for file in sorted(files):
            archive.writestr(f"{FOLDER}/{file.name}", file.read_bytes())
        for name, text in made.items():
            archive.writestr(f"{FOLDER}/{name}", text)


def _installation() -> dict[str, Any]:
    """QGIS is seldom started from the shell in which geokit works, so that shell's part is kept."""
    settings = {
        name: value
        for name, value in os.environ.items()
        if name in ("GEOKIT_CACHE_DIR", "GEOKIT_DATA_DIR", "PYTHONPATH")
        # A conda environment names its own data as it is activated.
        or (name in ("GDAL_DATA", "PROJ_DATA", "PROJ_LIB") and value.startswith(sys.prefix))
    }
    return {
        "version": __version__,
        "format": EVENTS_FORMAT,
        "command": [sys.executable, "-P", "-m", "geokit"],
        "environment": settings,
    }
