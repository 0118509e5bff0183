"""Installs geokit as a stranger would, far from this checkout, and runs every example.

python .ci/stranger.py [wheel|sdist|git] [--lowest]
"""

import argparse
import os
import re
import subprocess
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# One process serves all the examples, which spares each the time of starting.
EXAMPLES = """
import json, pathlib, sys, zipfile
import geokit
from click.testing import CliRunner
from geokit.cli import main

package = pathlib.Path(geokit.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "py.typed").exists(), package
listed = CliRunner().invoke(main, ["demo", "--list"]).stdout.splitlines()
assert CliRunner().invoke(main, ["qgis-plugin"], catch_exceptions=False).exit_code == 0
assert "geokit_processing/provider.py" in zipfile.ZipFile("geokit.zip").namelist()
names = [line.split()[0] for line in listed]
assert len(names) > 20, listed
for name in names:
    outcome = CliRunner().invoke(main, ["demo", name], catch_exceptions=False)
    assert outcome.exit_code == 0, outcome.output
    folder = pathlib.Path("maps", name)
    summary = json.loads((folder / "summary.json").read_bytes())
    assert all((folder / file).stat().st_size for file in summary["files"])
    assert (folder / "map.html").stat().st_size <= 8_000_000, name
    print(name, "-", ascii(summary["answer"][:70]), flush=True)
"""


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [re.sub(">=", "==", each) for each in project["dependencies"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", choices=["wheel", "sdist", "git"], default="wheel")
    parser.add_argument("--lowest", action="store_true", help="the oldest dependencies allowed")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        venv.create(folder / "venv", with_pip=True)
        programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        unset = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
        settings = {name: each for name, each in os.environ.items() if name not in unset}
        settings |= {"GEOKIT_CACHE_DIR": str(folder / "cache"), "GEOKIT_DATA_DIR": scratch}

        def run(program: str, *arguments: str | Path) -> None:
            subprocess.run([programs / program, *arguments], cwd=folder, env=settings, check=True)

        # Modules are compiled as they are imported. Most of the libraries' never are.
        install = "python", "-m", "pip", "install", "-q", "--no-compile"
        target: str | Path = f"git+{ROOT.as_uri()}"
        if options.source != "git":
            run(*install, "build")
            run("python", "-m", "build", "--quiet", "--outdir", "dist", ROOT)
            (target,) = folder.glob("dist/*.whl" if options.source == "wheel" else "dist/*.tar.gz")
        run(*install, target, *lowest_versions() * options.lowest)
        run("geokit", "--version")
        run("python", "-c", EXAMPLES)


if __name__ == "__main__":
    main()
