from dataclasses import replace

import pytest

import geokit
from tests.support import AWKWARD_NAME, LOSS_STUDY, changed


@pytest.fixture
def show(browser, tmp_path, monkeypatch):
    """Puts an outcome's HTML on a page that has no network."""
    monkeypatch.chdir(tmp_path)
    context, requests = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("request", lambda request: requests.append(request.url))

    def show_one(outcome):
        html = outcome._repr_html_()
        assert len(html) < 1_000_000
        page.set_content(html)
        assert page.locator("script, b").count() == 0
        assert page.evaluate("[...document.images].every(each => each.naturalWidth > 400)")
        return page

    yield show_one
    context.close()
    assert [url for url in requests if not url.startswith("data:")] == []
    assert list(tmp_path.iterdir()) == []


def test_a_result_shows_its_answer_warnings_map_and_figures(show, zone_result):
    page = show(replace(zone_result, warnings=[AWKWARD_NAME]))
    for text in (zone_result.title, zone_result.answer):
        assert text in page.inner_text("body")
    assert page.locator("li").first.inner_text() == AWKWARD_NAME
    assert page.locator("img").count() == 1 + len(zone_result.curves) > 1


def test_a_check_shows_its_inputs_and_its_site(show):
    plan = geokit.check(changed(LOSS_STUDY, site={"name": AWKWARD_NAME}))
    page = show(plan)
    assert page.locator("img").count() == 1
    assert plan.settings["Site"] in page.inner_text("body")
    assert show(replace(plan, layers={})).locator("img").count() == 0


def test_a_path_shows_its_profile(show):
    path = geokit.trace_path(LOSS_STUDY, latitude=39.6, longitude=9.3)
    page = show(path)
    assert (page.locator("img").count(), path.answer in page.inner_text("body")) == (1, True)
