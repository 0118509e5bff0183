import pytest

from geokit.inputs import inspect_stations


@pytest.fixture
def listed(tmp_path):
    """Saves text or bytes, and reads them as a list of stations."""

    def read(content, name="list.csv", **settings):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return inspect_stations(tmp_path / name, **settings)

    return read
