"""A warning withholds a pass, and undoes no failure."""

import pytest

from geokit.result import Conclusion, Notice
from geokit.result.judgement import withhold_pass

SHORT = Notice("s1256-search-short", "The search is short.", "Search longer.")


@pytest.mark.parametrize(
    ("verdict", "code", "expected"),
    [
        ("compliant", SHORT.code, ("not-assessed", "Search longer.", "Met. The search is short.")),
        ("compliant", "shells-drift", ("compliant", "Sign.", "Met.")),
        ("not-compliant", SHORT.code, ("not-compliant", "Sign.", "Met.")),
    ],
)
def test_only_a_pass_is_withheld_and_only_by_the_codes_given(verdict, code, expected):
    given = Conclusion(verdict=verdict, criterion="A limit", next_step="Sign.")
    conclusion, answer = withhold_pass(given, "Met.", [SHORT], code)
    assert (conclusion.verdict, conclusion.next_step, answer) == expected
