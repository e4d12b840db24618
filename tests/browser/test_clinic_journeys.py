import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.test_journeys import download, opened, upload

pytestmark = pytest.mark.xdist_group("browser")
HISTORY = b"""Date,TSH (mIU/L),FT4 (pmol/L)
2023-01-10,12,10
2023-04-11,5.0,13
2023-10-10,2.0,16
"""


def open_menu(page, name):
    page.get_by_test_id("stPopoverButton").filter(has_text=name).click()


def test_a_history_gets_its_medication_and_a_report_that_says_so(page, tmp_path):
    upload(opened(page), HISTORY, "visits.csv")
    expect(page.get_by_text("TSH fell from 5 to 2 mIU/L (−60 %)")).to_be_in_viewport()
    expect(page.get_by_text("assumes no levothyroxine")).to_have_count(3)

    open_menu(page, "Medication")
    page.get_by_text("Alternating", exact=True).click()
    expect(page.get_by_text("Counted as its daily mean, 87.5 µg")).to_be_visible()
    page.get_by_role("button", name="Add this dose").click()
    expect(page.get_by_text("withheld on levothyroxine")).to_have_count(3)
    page.keyboard.press("Escape")
    settle(page)
    assert page.evaluate("document.querySelector('.js-plotly-plot').layout.yaxis.type") == "log"
    expect(page.locator(".js-plotly-plot").get_by_text("Levothyroxine, a day")).to_be_visible()

    download(page, "Download", "Report").save_as(tmp_path / "report.html")
    page.set_content((tmp_path / "report.html").read_text(encoding="utf-8"))
    expect(page.get_by_text("Source: visits.csv")).to_be_visible()
    expect(page.get_by_role("row", name="none declared")).to_contain_text("87.5 µg daily from 2023-01-10")
