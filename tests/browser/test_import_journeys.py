import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.test_journeys import drawn_grid, opened

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]
HISTORY = b"""Date,TSH (mIU/L),FT4 (pmol/L)
2023-01-10,12,10
2023-04-11,5.0,13
2023-10-10,2.0,16
"""


def type_into(page, column, row, text):
    """Into the grid of a TRH test, which has four columns and a narrow one before them."""
    grid = drawn_grid(page)
    place = {"x": grid.bounding_box()["width"] * (column + 0.6) / 4, "y": 52 + 35 * row}
    grid.dblclick(position=place, delay=100)
    page.locator("#portal textarea").fill(text)
    page.keyboard.press("Enter")
    expect(page.get_by_test_id(f"glide-cell-{column + 1}-{row}")).to_have_text(text)


def test_a_trh_test_is_typed_in_no_table_is_lost_and_a_history_is_pasted(page):
    opened(page).get_by_role("button", name="Type or paste").click()
    page.get_by_text("A TRH test", exact=True).click()
    expect(page.get_by_text("Minutes count from the injection")).to_be_visible()
    for row, cells in enumerate([("0", "0.4"), ("30", "0.6")]):
        for column, text in enumerate(cells):
            type_into(page, column, row, text)
    page.get_by_role("button", name="Show the result").click()
    expect(page.get_by_text("TSH rose 1.5-fold")).to_be_in_viewport()

    page.get_by_role("button", name="Edit the values").click()
    page.get_by_role("button", name="Start a new table").click()
    expect(page.get_by_text("Dates as 2025-03-14")).to_be_visible()
    page.get_by_text("A TRH test", exact=True).click()
    expect(page.get_by_text("Minutes count from the injection")).to_be_visible()
    type_into(page, 0, 0, "0")
    type_into(page, 1, 0, "7.7")
    page.get_by_role("button", name="Show the result").click()
    page.get_by_role("button", name="Keep it").click()
    expect(page.get_by_role("button", name="Keep it")).to_be_hidden()
    page.get_by_role("button", name="Edit the values").click()
    expect(page.get_by_test_id("glide-cell-2-0")).to_have_text("7.7")

    page.get_by_role("tab", name="Paste a report").click()
    page.get_by_role("textbox", name="Paste a laboratory").fill(HISTORY.decode().replace(",", "\t"))
    page.get_by_role("button", name="Read the pasted text").click()
    page.get_by_role("button", name="Replace").click()
    page.get_by_role("button", name="Show the result").click()
    expect(page.get_by_text("3 draws over 9 months")).to_be_in_viewport()


REPORT = """<style>td, th {{ padding: 2px 14px; text-align: right }}</style>
<p>Patient: Sample, Jo &emsp;&emsp; MRN: 5512<br>Collected: {day} &emsp;&emsp; Printed: 30 Nov 2024</p>
<table><tr><th>Test<th>Previous<th>Result<th>Unit<th>Range
<tr><td>TSH<td>12.5<td><b>{tsh}</b><sup>1</sup><td>mIU/L<td>0.4 - 4.0
<tr><td>Thyroxine (T<sub>4</sub>),<br>Free<td>9.9<td>14.2<td>pmol/L<td>10 - 22</table>"""


def printed(page, name, html):
    printer = page.context.new_page()
    printer.set_content(html)
    content = printer.pdf()
    printer.close()
    return {"name": name, "mimeType": "application/pdf", "buffer": content}


def test_pdfs_that_chromium_printed_are_checked_corrected_and_make_one_history(page):
    files = [
        printed(page, "scan.pdf", "<svg><rect width='90' height='40'/></svg>"),
        printed(page, "spring.pdf", REPORT.format(day="15 Apr 2024", tsh="7.25")),
        printed(page, "autumn.pdf", REPORT.format(day="21 Oct 2024", tsh="2.15")),
    ]
    opened(page).locator(".st-key-upload-box input").set_input_files(files)
    expect(page.get_by_text("The PDF is a scan")).to_be_visible()
    page.get_by_role("button", name="Remove this file").click()
    expect(page.get_by_text("Check how these 2 files were read")).to_be_visible()
    harness.settle(page)

    understood = page.get_by_test_id("stDataFrame").first
    expect(understood.get_by_test_id("glide-cell-3-1")).to_have_text("2.15 mIU/L")
    expect(understood.get_by_test_id("glide-cell-4-1")).to_have_text("14.2 pmol/L")
    place = {"x": understood.bounding_box()["width"] * 0.55, "y": 50}
    understood.dblclick(position=place, delay=100)
    page.locator("#portal textarea").fill("2024-04-12 07:30")
    page.keyboard.press("Enter")
    expect(understood.get_by_test_id("glide-cell-2-0")).to_have_text("2024-04-12 07:30")

    button = page.get_by_role("button", name="Show the result")
    expect(button).to_be_in_viewport()
    button.click()
    expect(
        page.get_by_text("Read 2 TSH (mIU/L) and 2 FT4 (pmol/L) results from 2 files.")
    ).to_be_in_viewport()
    expect(page.get_by_text("2 draws over 6 months")).to_be_visible()
    harness.settle(page)
