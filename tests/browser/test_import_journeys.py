import pytest
from playwright.sync_api import expect

from tests.browser.test_journeys import drawn_grid, opened

pytestmark = pytest.mark.xdist_group("browser")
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
    expect(page.get_by_text("A history of 3 visits")).to_be_in_viewport()
