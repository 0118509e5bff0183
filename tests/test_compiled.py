"""Kernels where their machine code cannot be kept beside them."""

import os
import subprocess
import sys

import pytest

MODULE = "from geokit.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is found by Linux's rule")
@pytest.mark.parametrize("user_cache", [True, False])
def test_a_folder_that_cannot_be_written(tmp_path, user_cache):
    # A file in a folder's place stops the administrator too, as permissions would not.
    (tmp_path / "installed.py").write_text(MODULE)
    (tmp_path / "__pycache__").touch()
    home = tmp_path / "home"
    (home.mkdir if user_cache else home.touch)()
    settings = os.environ | {"XDG_CACHE_HOME": str(home)}
    settings.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", "import installed; print(installed.twice(21))"]
    assert subprocess.check_output(command, cwd=tmp_path, env=settings).strip() == b"42"
    assert bool(list(tmp_path.rglob("*.nbc"))) == user_cache
