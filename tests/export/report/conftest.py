import pytest

import geokit
from tests.export.report.reading import Report, make_result


@pytest.fixture
def report_of(tmp_path):
    def write(result=None, **options):
        path = tmp_path / "report.docx"
        return Report(geokit.write_report(result or make_result(), path, **options))

    return write
