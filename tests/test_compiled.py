"""Kernels whose machine code cannot be kept beside them, or is damaged."""

import os
import runpy
import subprocess
import sys

import numba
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


def zero_the_middle(content):
    third = len(content) // 3
    return content[:third] + bytes(third) + content[2 * third :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [(".nbi", lambda _: b""), (".nbc", lambda code: code[:100]), (".nbc", zero_the_middle)],
)
def test_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "installed.py").write_text(MODULE)

    def comes_from_the_cache():
        twice = runpy.run_path(str(tmp_path / "installed.py"), run_name=__name__)["twice"]
        assert twice(21) == 42
        return bool(twice.dispatcher.stats.cache_hits)

    assert not comes_from_the_cache()
    [file] = tmp_path.rglob(f"*{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]
