"""From letting go of a slider to the redrawn chart, timed inside Chromium."""

import statistics
from collections.abc import Iterator

from playwright.sync_api import Page, expect

from tests.browser.harness import new_visitor, running_app, running_chromium, settle

SLIDER = ".st-key-hpt-R-tsh"
WARM_UPS = 2
# The clock starts at the browser's own time stamp of the release. It stops once a frame has been painted in
# which the chart's curves differ from those before.
STOPWATCH = """() => {
    const curves = () =>
        [...document.querySelectorAll(".js-plotly-plot .js-line")].map(line => line.getAttribute("d")).join();
    const before = curves();
    window.redrawn = new Promise(resolve => addEventListener("pointerup", release => {
        const look = () => {
            const now = curves();
            if (!now || now === before) return requestAnimationFrame(look);
            setTimeout(() => resolve(performance.now() - release.timeStamp));
        };
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""


def slider() -> Iterator[str]:
    """from release to redrawn chart, 20 drags, with the server and the browser on this machine"""
    seconds = _latencies(20)
    yield f"median {1000 * statistics.median(seconds):.0f} ms, worst {1000 * max(seconds):.0f} ms"


def _latencies(repeats: int) -> list[float]:
    """Seconds for each of so many drags of R for TSH, on the example day. Each goes to a new value."""
    with running_app() as address, running_chromium() as browser:
        page = new_visitor(browser, address)
        page.goto("/Tuning")
        expect(page.locator(".js-plotly-plot .js-line").first).to_be_attached()
        # Steps of the golden ratio land far from each other, and all over the middle of the slider.
        return [_drag(page, 0.3 + 0.4 * (0.618 * turn % 1)) for turn in range(WARM_UPS + repeats)][WARM_UPS:]


def _drag(page: Page, fraction: float) -> float:
    settle(page)
    track = page.locator(SLIDER).bounding_box()
    thumb = page.locator(SLIDER).get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
    assert track and thumb
    level = thumb["y"] + thumb["height"] / 2
    page.mouse.move(thumb["x"] + thumb["width"] / 2, level)
    page.mouse.down()
    page.mouse.move(track["x"] + fraction * track["width"], level)
    page.wait_for_timeout(100)
    page.evaluate(STOPWATCH)
    page.mouse.up()
    return page.evaluate("window.redrawn") / 1000
