import json

import numpy as np
import pytest
from playwright.sync_api import expect

from lfm_core.cli import main
from lfm_core.examples import EXAMPLES
from pages.ui.frame import PAGES
from tests.browser.harness import change_page, settle

pytestmark = pytest.mark.xdist_group("browser")
DAY = EXAMPLES["published-day"].content()
TRH = """[...document.querySelector('.js-plotly-plot')._fullData
    .find(trace => trace.name.startsWith('TRH') && trace.fill !== 'toself').y]"""


def opened(page, route="/"):
    page.goto(route)
    settle(page)
    return page


def upload(page, content, name="lab.csv"):
    page.locator(".st-key-upload-box input").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": content}
    )


def drawn_trh(page, unlike=None):
    """The curve in the chart, once it differs from an earlier one."""
    expect(page.locator(".js-plotly-plot .js-line").first).to_be_attached()
    page.wait_for_function(f"before => String({TRH}) !== String(before)", arg=unlike)
    settle(page)
    return page.evaluate(TRH)


def drawn_grid(page):
    """Its canvas takes clicks only once it has laid its cells out."""
    grid = page.get_by_test_id("stDataFrame").last
    expect(grid.locator("canvas td[role=gridcell]").first).to_be_attached()
    settle(page)
    return grid


def download(page, menu, button):
    page.get_by_test_id("stPopoverButton").filter(has_text=menu).click()
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    page.keyboard.press("Escape")
    return started.value


def test_upload_tune_and_take_away(page, tmp_path, capsys):
    upload(opened(page), DAY)
    expect(page.get_by_text("TSH ran between 0.93 and 2.29")).to_be_in_viewport()
    change_page(page, "Tuning")
    automatic = drawn_trh(page)

    page.get_by_role("slider", name="TSH samples").press("PageDown")
    looser = drawn_trh(page, automatic)
    assert np.std(np.diff(looser)) < np.std(np.diff(automatic))

    page.get_by_role("radio", name="Constraints", exact=True).click()
    page.get_by_role("checkbox", name="TSH (about %)").click()
    bounded = drawn_trh(page, looser)
    expect(page.get_by_text("active at")).to_be_visible()

    download(page, "Settings file", "Save these settings").save_as(tmp_path / "settings.json")
    (tmp_path / "day.csv").write_bytes(DAY)
    assert (
        main(["fit", str(tmp_path / "day.csv"), "--settings", str(tmp_path / "settings.json"), "--json"]) == 0
    )
    from_command = json.loads(capsys.readouterr().out)["patients"][0]["trh"]["estimate"]
    np.testing.assert_allclose(from_command, bounded, atol=1e-4)

    change_page(page, "Patient")
    expect(page.get_by_text("Settings from Tuning")).to_be_visible()
    as_shown = drawn_trh(page, bounded)
    download(page, "Download", "Report").save_as(tmp_path / "report.html")
    page.context.set_offline(True)
    page.set_content((tmp_path / "report.html").read_text(encoding="utf-8"))
    np.testing.assert_allclose(page.evaluate(TRH), as_shown, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_every_page_opens_cold_from_its_own_link(page, name):
    opened(page, "/" if name == "Patient" else "/" + name.replace(" ", "_"))
    expect(page.locator(".st-key-current-page")).to_have_text(name)
    expect(page.locator(".js-plotly-plot, .axis-diagram svg").first).to_be_in_viewport()
    assert page.evaluate("document.querySelector('[data-testid=stMain]').scrollWidth <= innerWidth")


@pytest.mark.slow
def test_saved_work_outlasts_a_reload_of_which_the_browser_warns(page, tmp_path):
    upload(opened(page), DAY)
    expect(page.get_by_text("Save work ●")).to_be_visible()
    change_page(page, "Tuning")
    automatic = drawn_trh(page)
    page.get_by_role("slider", name="TSH samples").press("PageDown")
    tuned = drawn_trh(page, automatic)
    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    with page.expect_event("dialog"):
        page.evaluate("location.reload()")

    download(page, "Save work", "Save lab.csv").save_as(tmp_path / "work.json")
    expect(page.get_by_text("Save work ●")).to_be_hidden()
    # The script that lifts the warning runs a moment after the label changes.
    page.wait_for_function("onbeforeunload === null")
    upload(opened(page), (tmp_path / "work.json").read_bytes(), "work.json")
    expect(page.get_by_text("Settings from Tuning")).to_be_visible()
    as_shown = drawn_trh(page)
    change_page(page, "Tuning")
    np.testing.assert_allclose(drawn_trh(page, as_shown), tuned, atol=1e-3)
    assert asked == ["beforeunload"]


@pytest.mark.slow
def test_a_refused_value_is_corrected_in_the_grid(page):
    upload(opened(page), DAY.replace(b",1.52", b",-1.52"))
    expect(page.get_by_text("1 TSH value was left out")).to_be_visible()
    grid = drawn_grid(page)
    first_value = {"x": grid.bounding_box()["width"] - 40, "y": 52}
    grid.dblclick(position=first_value, delay=100)
    page.locator("#portal textarea").fill("1.52")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1 TSH value was left out")).to_be_hidden()
    page.get_by_role("button", name="Show the result").click()
    expect(page.get_by_text("TSH ran between 0.93 and 2.29")).to_be_visible()


@pytest.mark.slow
def test_a_row_of_the_cohort_opens_that_patient(page):
    opened(page, "/Cohort").get_by_role("radio", name="Patients").click()
    expect(page.get_by_text("Tick rows")).to_be_visible()
    table = drawn_grid(page)
    third_row = {"x": 16, "y": 110}
    table.hover(position=third_row)
    table.click(position=third_row, delay=100)
    page.get_by_test_id("stButton").get_by_role("button", name="Open").click()
    expect(page.locator(".st-key-current-page")).to_have_text("Patient")
    expect(page.get_by_role("combobox", name="Patient")).to_have_value("3. Simulated 03")


@pytest.mark.slow
def test_a_name_stays_text_and_with_its_visitor(new_page):
    first, second = opened(new_page()), opened(new_page())
    name = "<b>x</b> ![a](/nothing.png) *y* $z$"
    upload(first, f"Patient,time_h,TSH (mIU/L)\n{name},0,2\n".encode(), "[a](b) <i>.csv")
    upload(second, DAY)
    expect(first.get_by_text(name, exact=True)).to_be_visible()
    expect(second.get_by_text("TSH ran between 0.93 and 2.29")).to_be_visible()
    assert "nothing.png" not in second.content()
    assert first.get_by_test_id("stMain").locator("img, em:text-is('y'), .katex").count() == 0


@pytest.mark.slow
def test_a_stock_chart_is_shown_if_plotly_cannot_be_loaded(page):
    page.route("**/component/*/plotly.min.js", lambda route: route.abort())
    opened(page)
    expect(page.get_by_test_id("stPlotlyChart").locator(".js-line").first).to_be_attached()
