"""Tuning's sliders and the tour's keys, which have scripts of their own."""

import numpy as np
import pytest
from playwright.sync_api import expect

from lfm_core.tuning.panel import PREVIEW_STRIDE
from tests.browser.harness import settle
from tests.browser.test_journeys import drawn_trh, opened

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]
# The width of a slider's thumb in Chromium, in pixels.
THUMB = 16
CHART = "document.querySelector('.js-plotly-plot')"
EDGES = f"""() => [...{CHART}.querySelectorAll(".scatterlayer :is(.js-line, .js-fill, .point)")]
    .map(part => part.getBoundingClientRect()).map(box => [box.left, box.top, box.right, box.bottom])"""
# Keeps the edges of every line, area and mark as the last preview left them, and holds the axes still.
WATCH_PREVIEWS = f"""() => {{
    const chart = {CHART}, show = chart.showPreview, react = Plotly.react;
    chart.showPreview = preview => show(preview) && (window.previewed = ({EDGES})());
    const ranges = Object.keys(chart.layout).filter(name => name.includes("axis"))
        .map(name => [name, [...chart.layout[name].range]]);
    const margin = {{...chart._fullLayout._size, autoexpand: false}};
    Plotly.react = (target, figure) => {{
        for (const [name, range] of ranges) Object.assign(figure.layout[name], {{range, autorange: false}});
        figure.layout.margin = margin;
        return react(target, figure);
    }};
}}"""


def grab(page, share=0.5):
    """Press the slider of the TSH samples, and return a function that drags it to a share of its length."""
    track = page.get_by_role("slider", name="TSH samples").bounding_box()

    def drag_to(share, steps=5):
        page.mouse.move(track["x"] + share * track["width"], track["y"] + 10, steps=steps)

    drag_to(share)
    page.mouse.down()
    return drag_to


def test_the_chart_follows_a_drag_and_stays_in_its_place(page):
    automatic = drawn_trh(opened(page, "/Tuning"))
    chart = page.locator(".js-plotly-plot")
    place = chart.bounding_box()
    grab(page)(0.1)
    expect(page.get_by_text("cannot explain TSH").first).to_be_visible()
    assert np.ptp(drawn_trh(page, automatic)) < np.ptp(automatic) / 1.5
    assert chart.bounding_box() == place
    page.mouse.up()
    expect(page.get_by_role("radio", name="Automatic")).not_to_be_checked()
    before = page.evaluate(f"[...{CHART}._fullData.find(trace => trace.name === 'Before the change').y]")
    np.testing.assert_allclose(before, automatic)

    typed = page.get_by_role("textbox", name="TSH samples")
    typed.fill("400")
    typed.press("Enter")
    expect(page.locator(".tuning-panel small").first).to_have_text("noise of 5 %")


def test_the_last_value_of_a_hasty_drag_is_the_one_shown(page):
    automatic = drawn_trh(opened(page, "/Tuning"))
    box = page.get_by_role("textbox", name="TSH samples")
    for end in (0.9, 0.25):
        drag_to = grab(page)
        for share in (0.1, 0.8, end):
            drag_to(share, steps=2)
        page.mouse.up()
    last = box.input_value()
    page.wait_for_function("!document.querySelector('.tuning-panel').connection.hasEntriesPending()")
    expect(page.locator(".tuning-panel small").first).to_have_text(
        f"noise of {100 * float(last) ** -0.5:.3g} %"
    )
    assert np.ptp(drawn_trh(page, automatic)) < np.ptp(automatic)
    assert box.input_value() == last
    assert page.evaluate(f"{CHART}.preview") is None


def test_a_panel_that_is_rebuilt_during_a_drag_gets_its_controls_back(page):
    drawn_trh(opened(page, "/Tuning"))
    slider = page.get_by_role("slider", name="TSH samples")
    slider.evaluate("""range => {
        const panel = range.closest(".tuning-panel");
        const key = range.parentElement.dataset.key;
        panel.remove();
        panel.connection.post({key, wanted: [range.ariaValueText], gesture: 1});
    }""")
    expect(slider).to_be_visible()


@pytest.mark.parametrize("diagnostic", [None, "Residuals", "Disturbances"])
def test_previewed_curves_lie_where_plotly_then_draws_them(page, diagnostic):
    drawn_trh(opened(page, "/Tuning"))
    if diagnostic:
        page.get_by_role("radio", name="Diagnostics").click()
        page.get_by_role("combobox", name="Diagnostic").click()
        page.get_by_role("option", name=diagnostic).click()
        page.wait_for_function(f"view => {CHART}.layout.uirevision.endsWith(view)", arg=diagnostic)
        settle(page)
    page.evaluate(WATCH_PREVIEWS)
    before = np.array(page.evaluate(EDGES))
    # One of the values that are solved for a preview, and not interpolated.
    steps = int(page.get_by_role("slider", name="TSH samples").get_attribute("max"))
    track = page.get_by_role("slider", name="TSH samples").bounding_box()["width"]
    solved = PREVIEW_STRIDE * round(0.35 * steps / PREVIEW_STRIDE)
    grab(page, (THUMB / 2 + solved / steps * (track - THUMB)) / track)
    entry = page.get_by_role("textbox", name="TSH samples").input_value()
    page.wait_for_function("window.previewed")
    page.mouse.up()
    expect(page.locator(".tuning-panel small").first).to_have_text(
        f"noise of {100 * float(entry) ** -0.5:.3g} %"
    )
    page.wait_for_function(
        f"{CHART}.preview === null && {CHART}.shown?.includes(JSON.stringify({CHART}.order.figure))"
    )
    redrawn = np.array(page.evaluate(EDGES))
    assert np.abs(before - redrawn).max() > 3
    np.testing.assert_allclose(page.evaluate("previewed"), redrawn, atol=1.1)


def test_a_clicker_gives_the_talk_whatever_was_clicked(page):
    heading = opened(page, "/Tour").get_by_role("heading", level=2)
    page.get_by_role("radio", name="Any force").click()
    page.get_by_test_id("stSlider").click()
    page.keyboard.press("ArrowRight")
    expect(heading).to_contain_text("cannot be negative")
    page.get_by_role("button", name="Present").click()
    page.keyboard.press("PageDown")
    expect(page.get_by_role("link", name="Cohort")).to_be_hidden()
    expect(page.get_by_text("0 %", exact=True)).to_be_visible()
    page.keyboard.press("PageDown")
    expect(page.get_by_role("button", name="Pause")).to_be_in_viewport()
    page.keyboard.press("Escape")
    expect(page.get_by_role("link", name="Cohort")).to_be_visible()


@pytest.mark.parametrize("pause_ms", [0, 60])
def test_no_quick_press_is_lost(page, pause_ms):
    heading = opened(page, "/Tour").get_by_role("heading", level=2)
    # One press leaves the first step, three the guess, and one each the search and the real day.
    for key in [*["ArrowRight"] * 8, "ArrowLeft"]:
        page.keyboard.press(key)
        page.wait_for_timeout(pause_ms)
    expect(page.get_by_text("Both explain the samples")).to_be_visible()
    settle(page)
    expect(heading).to_contain_text("Trust its timing")
    assert "How+sure" in page.url
    page.keyboard.press("ArrowRight")
    expect(heading).to_contain_text("blind test")
    page.go_back()
    expect(heading).to_contain_text("Trust its timing")
