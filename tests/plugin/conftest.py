"""The QGIS application, with a clean profile."""

import json
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from geokit.plugin.package import write_plugin

# QGIS would ask for its news. Anything that it asks goes to a closed port of our own.
SETTINGS = """\
[proxy]
proxyEnabled=true
proxyType=HttpProxy
proxyHost=127.0.0.1
proxyPort={port}
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
[PythonPlugins]
processing=true
MetaSearch=false
db_manager=false
grassprovider=false
sagaprovider=false
otbprovider=false
"""


@pytest.fixture(scope="session")
def in_qgis():
    """Gives a function that installs a new zip in QGIS, does some jobs, and gives the outcomes."""
    program = shutil.which(os.environ.get("GEOKIT_QGIS", "qgis"))
    if not (program and shutil.which("xvfb-run")):
        pytest.skip("no QGIS application: install xvfb and qgis, or set GEOKIT_QGIS to it")

    def do(jobs, folder):
        write_plugin(folder / "geokit.zip")
        (folder / "jobs.json").write_text(
            json.dumps({"zip": folder / "geokit.zip", "jobs": jobs}, default=str)
        )
        environment = {name: each for name, each in os.environ.items() if name != "PYTHONPATH"}
        environment |= {"GEOKIT_JOBS": str(folder / "jobs.json"), "QT_QPA_PLATFORM": "xcb"}
        # QGIS must find its own Python first, and not that of the tests.
        environment["PATH"] = os.pathsep.join([str(Path(program).parent), os.defpath])
        with socket.socket() as closed:
            closed.bind(("127.0.0.1", 0))
            (folder / "settings.ini").write_text(SETTINGS.format(port=closed.getsockname()[1]))
            options = {
                "--profiles-path": folder / "profile",
                "--globalsettingsfile": folder / "settings.ini",
                "--code": Path(__file__).with_name("driver.py"),
            }
            command = ["xvfb-run", "--auto-servernum", program, "--nologo", "--noversioncheck"]
            command += [each for pair in options.items() for each in pair]
            done = subprocess.run(command, env=environment, capture_output=True, timeout=500)
        assert (folder / "outcomes.json").exists(), done.stderr.decode(errors="replace")
        outcomes = json.loads((folder / "outcomes.json").read_bytes())
        assert "crash" not in outcomes, outcomes["crash"]
        return outcomes

    return do
