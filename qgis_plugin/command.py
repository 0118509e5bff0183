"""Runs the geokit command in a process of its own, and follows its lines of JSON."""

from __future__ import annotations

import json
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

COMMAND_SETTING = "GEOKIT_COMMAND"
_INSTALLATION = json.loads(Path(__file__).with_name("installation.json").read_bytes())
# QGIS points these at its own Python and libraries, which are not geokit's.
_OF_QGIS = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_", "OGR_", "QT_", "QGIS_", "DYLD_", "LD_", "MPL")
# OSGeo4W names its own certificates, which lack those of the user's office.
_CERTIFICATES = ("SSL_CERT_FILE", "SSL_CERT_DIR", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE")
_SETTING = "Settings > Options > Processing > Providers > geokit"
_REINSTALL = (
    'In a terminal where geokit works, run "geokit qgis-plugin --out geokit.zip", and install that '
    "zip with Plugins > Manage and Install Plugins > Install from ZIP. Then restart QGIS."
)
_POLL_S, _GRACE_S = 0.1, 3.0


class Refusal(Exception):
    """geokit's message about a bad input, and the study key that it names, if any."""

    def __init__(self, message: str, key: str | None) -> None:
        super().__init__(message)
        self.message, self.key = message, key


class Cancelled(Exception):
    def __init__(self) -> None:
        super().__init__("The run was cancelled.")


def run_geokit(arguments: list[str], feedback: QgsProcessingFeedback) -> dict[str, Any]:
    """The command's result, with its `warnings`."""
    command, environment = _command()
    process = _start([*command, *arguments, "--json"], environment)
    has_started, label, stray = False, "", []
    warnings: list[dict[str, Any]] = []
    last: dict[str, Any] = {}
    try:
        for line in _lines(process, feedback):
            event = _parse(line)
            kind = event.get("event")
            if kind == "start":
                has_started = True
                _check_version(event, command)
            elif kind == "progress":
                if event["label"] != label:
                    label = event["label"]
                    feedback.setProgressText(label)
                feedback.setProgress(100 * event["done"] / max(event["total"], 1))
            elif kind == "warning":
                warnings.append(event)
            elif kind in ("result", "error"):
                last = event
            elif kind is None:
                stray.append(line)
        status = process.wait()
    finally:
        _stop(process)
    if last.get("event") == "error":
        raise Refusal(last["message"], last["key"])
    said = "".join(stray[-20:]).strip()
    if not has_started:
        raise QgsProcessingException(
            f"{command[0]} is not geokit {_INSTALLATION['version']}, or cannot start. Choose the "
            f"right command under {_SETTING}. Or: {_REINSTALL} It said: {said}"
        )
    if status or not last:
        raise QgsProcessingException(
            f"geokit stopped with status {status}. If it gave no reason, the computer may have run "
            f"out of memory. It said: {said}"
        )
    return last | {"warnings": warnings}


def _command() -> tuple[list[str], dict[str, str]]:
    own_root = os.environ.get("OSGEO4W_ROOT")
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(_OF_QGIS)
        and not (name in _CERTIFICATES and own_root and value.startswith(own_root))
    }
    if chosen := str(ProcessingConfig.getSetting(COMMAND_SETTING) or "").strip(' "'):
        return [chosen], environment
    return _INSTALLATION["command"], _INSTALLATION["environment"] | environment


def _start(command: list[str], environment: dict[str, str]) -> subprocess.Popen[str]:
    try:
        return subprocess.Popen(
            command,
            env=environment | {"PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(
            f"The geokit command cannot be started from {command[0]}: {error.strerror}. If it has "
            f"moved, choose it under {_SETTING}. Or: {_REINSTALL}"
        ) from None


def _lines(process: subprocess.Popen[str], feedback: QgsProcessingFeedback) -> Iterator[str]:
    """A thread reads them, so that Cancel is noticed while the command is silent."""
    lines: queue.Queue[str | None] = queue.Queue()

    def read(output: IO[str]) -> None:
        with output:
            for line in output:
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, args=[process.stdout], daemon=True).start()
    while not feedback.isCanceled():
        with suppress(queue.Empty):
            if (line := lines.get(timeout=_POLL_S)) is None:
                return
            yield line
    raise Cancelled


def _parse(line: str) -> dict[str, Any]:
    """Empty for a library's own message, or a traceback."""
    try:
        event = json.loads(line)
    except ValueError:
        return {}
    return event if isinstance(event, dict) else {}


def _check_version(start: dict[str, Any], command: list[str]) -> None:
    if any(start.get(name) != _INSTALLATION[name] for name in ("version", "format")):
        raise QgsProcessingException(
            f"This plugin is for geokit {_INSTALLATION['version']}, but {command[0]} runs geokit "
            f"{start.get('version')}, whose keys may differ. {_REINSTALL}"
        )


def _stop(process: subprocess.Popen[str]) -> None:
    """With its children. It is first asked, so that it removes its unfinished files."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":  # A launcher stands between us and Python.
        kill = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(kill, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
    else:
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGINT)
            process.wait(_GRACE_S)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
