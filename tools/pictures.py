"""Make the manual's pictures by following its guides in the real app: `make pictures`."""

import re
from pathlib import Path
from typing import Any

import pypdfium2
from playwright.sync_api import Page, expect

from tests.browser.harness import change_page, new_visitor, running_app, running_chromium, settle

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs" / "pictures"
GUIDES = ROOT / "docs" / "guides"
# Time for a chart to be drawn, after the page's script has ended.
DRAWING_MS = 1500
# Puts the numbers of docs/ideas.md beside the parts of a result.
ANNOTATE = """() => {
    const box = (selector) => document.querySelector(selector).getBoundingClientRect();
    const panels = ["xy", "xy2", "xy3"].map((name) => box(`.draglayer .${name} .nsewdrag`));
    const places = [
        [box(".hpt-levels").left + 130, box(".hpt-levels").top - 6],
        ...panels.map((panel) => [panel.left + 70, panel.top]),
        [box(".hpt-statements").left - 34, box(".hpt-statements").top],
    ];
    places.forEach(([left, top], position) => {
        const mark = document.body.appendChild(document.createElement("div"));
        mark.textContent = position + 1;
        mark.style.cssText = `position: fixed; left: ${left}px; top: ${top}px; z-index: 9999999;
            width: 28px; border-radius: 50%; background: #222;
            font: 700 17px/28px sans-serif; text-align: center; color: white`;
    });
}"""


def take(page: Page, name: str) -> None:
    settle(page)
    page.mouse.move(0, 0)
    page.wait_for_timeout(DRAWING_MS)
    page.screenshot(path=PICTURES / f"{name}.png")


def wait_for_chart(page: Page) -> None:
    expect(page.locator(".js-plotly-plot .js-line").first).to_be_attached()


def upload(page: Page, path: Path) -> None:
    settle(page)
    page.locator(".st-key-upload-box input").set_input_files(path)


def open_menu(page: Page, name: str) -> None:
    settle(page)
    page.get_by_test_id("stPopoverButton").filter(has_text=name).click()


def default_example(page: Page) -> None:
    page.goto("/")
    wait_for_chart(page)
    take(page, "day")
    page.evaluate(ANNOTATE)
    take(page, "annotated")


def clinic_guide(page: Page) -> None:
    page.goto("/")
    upload(page, GUIDES / "simulated-export.csv")
    page.get_by_text(re.compile("^month.first", re.IGNORECASE)).click()
    take(page, "import")
    page.get_by_role("button", name="Show the result").click()

    open_menu(page, "Enter the laboratory's ranges")
    page.get_by_role("spinbutton", name="FT4 from").fill("0.8")
    page.get_by_role("spinbutton", name="FT4 to").fill("1.8")
    page.get_by_role("button", name="Use these ranges").click()
    expect(page.get_by_text("your range 0.8 to 1.8").first).to_be_visible()
    open_menu(page, "Patient details")
    page.get_by_role("textbox", name="Name or number").fill("Example 1")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Example 1", exact=True)).to_be_visible()
    take(page, "history")

    open_menu(page, "Download")
    with page.expect_download() as download:
        page.get_by_role("button", name="Report, to read and print").click()
    page.set_content(download.value.path().read_text(encoding="utf-8"))
    page.wait_for_timeout(DRAWING_MS)
    first_sheet = pypdfium2.PdfDocument(page.pdf(format="A4"))[0]
    first_sheet.render(scale=1.2).to_pil().save(PICTURES / "report.png")


def study_guide(page: Page) -> None:
    page.goto("/")
    upload(page, ROOT / "data" / "simulated-two-groups.csv")
    expect(page.get_by_text("Check the reading")).to_be_visible()
    change_page(page, "Cohort")
    wait_for_chart(page)
    take(page, "comparison")


def model_guide(page: Page) -> None:
    names: dict[str, Any] = {}
    for block in re.findall(r"```python\n(.*?)```", (GUIDES / "own-model.md").read_text("utf-8"), re.DOTALL):
        exec(block, names)
    page.set_content(names["figure"].to_html(default_width="900px", default_height="520px"))
    wait_for_chart(page)
    page.locator(".js-plotly-plot").screenshot(path=PICTURES / "own-model.png")


def main() -> None:
    with running_app() as address, running_chromium() as browser:
        for make in (default_example, clinic_guide, study_guide, model_guide):
            make(new_visitor(browser, address))


if __name__ == "__main__":
    main()
