"""A clinician's way from a file to a printed report, and a survey's way to its summary, in Chromium."""

from dataclasses import replace

import pypdfium2
import pytest
from playwright.sync_api import expect

from lfm_core import analyse_cohort, report_html
from lfm_core.examples import EXAMPLES
from lfm_core.records.record import Notice, Person
from tests.browser.harness import settle
from tests.browser.test_journeys import download, opened, upload

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]
HISTORY = b"""Date,TSH (mIU/L),FT4 (pmol/L)
2023-01-10,12,10
2023-04-11,5.0,13
2023-10-10,2.0,16
"""


def open_menu(page, name):
    page.get_by_test_id("stPopoverButton").filter(has_text=name).click()


def printed(page, html, paper):
    """The text of each sheet, with single spaces."""
    page.set_content(html)
    sheets = pypdfium2.PdfDocument(page.pdf(format=paper))
    return [" ".join(sheet.get_textpage().get_text_bounded().split()) for sheet in sheets]


def test_a_history_gets_its_ranges_medication_and_label_and_a_report_that_says_so(page, tmp_path):
    upload(opened(page), HISTORY, "visits.csv")
    expect(page.get_by_text("needs the laboratory's range")).to_be_in_viewport()

    open_menu(page, "Enter the laboratory's ranges")
    page.get_by_role("spinbutton", name="FT4 from").fill("9")
    page.get_by_role("spinbutton", name="FT4 to").fill("15")
    page.get_by_role("button", name="Use these ranges").click()
    expect(page.get_by_text("At the last visit, FT4 is high")).to_be_in_viewport()
    settle(page)

    open_menu(page, "Patient details")
    page.get_by_role("textbox", name="Name or number").fill("Bed 4")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Bed 4", exact=True)).to_be_in_viewport()
    settle(page)

    open_menu(page, "Medication")
    page.get_by_text("Alternating", exact=True).click()
    expect(page.get_by_text("Counted as its daily mean, 87.5 µg")).to_be_visible()
    page.get_by_role("button", name="Add this dose").click()
    expect(page.locator(".js-plotly-plot").get_by_text("Levothyroxine, a day")).to_be_visible()
    page.keyboard.press("Escape")
    settle(page)
    assert page.evaluate("document.querySelector('.js-plotly-plot').layout.yaxis.type") == "log"

    download(page, "Download", "Report").save_as(tmp_path / "report.html")
    first, *others = printed(page, (tmp_path / "report.html").read_text(encoding="utf-8"), "A4")
    for part in ("Bed 4", "Source: visits.csv", "your range 9 to 15", "100 and 75 µg on alternate days"):
        assert part in first
    assert "none declared" in " ".join(others)


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("name", ["healthy", "history"])
def test_a_first_page_holds_its_findings_despite_warnings_and_every_sheet_the_label(page, name, paper):
    warnings = tuple(Notice("unit_assumed", f"Warning number {number}.") for number in range(4))
    record = replace(EXAMPLES[name].records()[0], person=Person(label="Ward 7 <b>"), notices=warnings)
    sheets = printed(page, report_html(analyse_cohort([record])), paper)
    assert len(sheets) > 1 and all("Ward 7 <b>" in sheet for sheet in sheets)
    assert "Warning number 3" in sheets[0] and "Made on" in sheets[0] and "Audit trail" not in sheets[0]


def test_on_a_phone_the_levels_come_first_then_the_chart_and_then_the_tables(new_page):
    page = opened(new_page(viewport={"width": 390, "height": 844}))
    parts = [
        page.locator(part).first for part in (".hpt-levels", ".js-plotly-plot", ".hpt-statements", "table")
    ]
    tops = [part.bounding_box()["y"] for part in parts]
    assert tops == sorted(tops)
    expect(parts[0]).to_be_in_viewport()


def test_long_work_shows_a_count_and_can_be_cancelled(page):
    rows = (f"P{person},{hour},{2 + hour % 5 / 4}\n" for person in range(400) for hour in range(24))
    upload(opened(page), ("Patient,time_h,TSH (mIU/L)\n" + "".join(rows)).encode())
    page.get_by_role("link", name="Summary of all 400").click()
    expect(page.get_by_text("of 400 patients")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("was cancelled")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Start again").click()
    expect(page.get_by_role("button", name="Cancel")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("was cancelled")).to_be_visible()
