"""From a move of a slider to its chart, timed inside Chromium while the drag goes on."""

import statistics
from collections.abc import Iterator

from playwright.sync_api import Page, expect

from tests.browser.harness import new_visitor, running_app, running_chromium, settle

SLIDER = "TSH samples"
DRAGS = 6
WARM_UPS = 1
# The hand crosses the middle of the slider in 30 moves, 50 ms apart, and never waits for the chart.
FROM = 0.3
TO = 0.7
MOVES = 30
MOVE_MS = 50
REST_MS = 400
# A move is timed from the browser's own stamp on the pointer's event, until a frame has been painted whose
# curves are those of that value or of a later one. The chart tells which value its curves belong to.
STOPWATCH = """() => {
    const chart = document.querySelector(".js-plotly-plot");
    const {connection} = document.querySelector(".tuning-panel");
    let pointed;
    window.moves = [];
    addEventListener("pointermove", event => pointed = event.timeStamp, true);
    const noteMove = ({target}) => moves.push({at: pointed, entry: connection.drag.options[target.value]});
    addEventListener("input", noteMove, true);
    new MutationObserver(() => {
        const shown = moves.slice(0, moves.findLastIndex(move => move.entry === chart.preview?.entry) + 1);
        const stop = () => shown.forEach(move => move.ms ??= performance.now() - move.at);
        requestAnimationFrame(() => setTimeout(stop));
    }).observe(chart, {subtree: true, attributeFilter: ["d"]});
}"""


def slider() -> Iterator[str]:
    """from each move of a drag to its chart, with the server and the browser on this machine"""
    with running_app() as address, running_chromium() as browser:
        page = new_visitor(browser, address)
        page.goto("/Tuning")
        waits = latencies_ms(page)
    worst = statistics.quantiles(waits, n=20)[-1]
    yield f"median {statistics.median(waits):.0f} ms, 95 % within {worst:.0f} ms, of {len(waits)} moves"


def latencies_ms(page: Page, drags: int = DRAGS) -> list[float]:
    """One for each change of value, in drags to and fro of the trust in TSH's samples, on the example day."""
    expect(page.locator(".js-plotly-plot .js-line").first).to_be_attached()
    page.evaluate(STOPWATCH)
    ends = [(FROM, TO), (TO, FROM)]
    waits = [_drag(page, *ends[turn % 2]) for turn in range(WARM_UPS + drags)]
    return [wait for drag in waits[WARM_UPS:] for wait in drag]


def _drag(page: Page, start: float, end: float) -> list[float]:
    settle(page)
    track = page.get_by_role("slider", name=SLIDER).bounding_box()
    assert track
    level = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + start * track["width"], level)
    page.mouse.down()
    page.evaluate("moves.length = 0")
    for move in range(1, MOVES + 1):
        page.mouse.move(track["x"] + (start + (end - start) * move / MOVES) * track["width"], level)
        page.wait_for_timeout(MOVE_MS)
    page.wait_for_timeout(REST_MS)
    page.wait_for_function("moves.every(move => move.ms)")
    page.mouse.up()
    page.wait_for_function("!document.querySelector('.tuning-panel').connection.underWay")
    return page.evaluate("moves.map(move => move.ms)")
