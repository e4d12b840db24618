"""What the report's parts are printed on: pages with a running head, and charts that fit them."""

import plotly.graph_objects as go
import plotly.io

from lfm_core import __version__
from lfm_core.presentation.exports.html_parts import element, tag
from lfm_core.presentation.figures.style import PLOTLY_CONFIG
from lfm_core.presentation.words.caveats import RESEARCH_USE

# In pixels. It fits between the margins of both A4 and Letter.
PAGE_WIDTH = 700
# The size of a chart's titles and legend, to match the report's small type.
FONT_SIZE = 12
# A first page with many words gives up some of its chart, so that it still fits on one sheet. If all that
# follows it fits on that sheet too, it stays there. The height is what Letter, the shorter paper, leaves
# under the running head.
FIT_FIRST_PAGES = """
addEventListener("load", () => {
  const pageHeight = 880;
  const leastChart = 300;
  for (const page of document.querySelectorAll(".first-page")) {
    page.classList.toggle("only-page", page.parentElement.offsetHeight <= pageHeight);
    const chart = page.querySelector(".js-plotly-plot");
    const excess = page.offsetHeight - pageHeight;
    if (!chart || excess <= 0 || chart.offsetHeight <= leastChart) continue;
    const height = Math.max(chart.offsetHeight - excess, leastChart);
    chart.style.height = chart.parentElement.style.height = `${height}px`;
    Plotly.relayout(chart, { height });
  }
});
"""


def pages_html(label: str, is_simulated: bool, content: str) -> str:
    """Start a new sheet, and print the `label` at the top of every sheet that the `content` takes.

    The label is the head of a table, since that is what both Chromium and Firefox repeat on each sheet.
    """
    title = tag("h2", f"{label} (simulated data)" if is_simulated else label)
    maker = tag("span", f"HPT Explorer {__version__}") + tag("span", RESEARCH_USE)
    head = element("header", title + element("div", maker))
    rows = f"<thead><tr><td>{head}</td></tr></thead><tbody><tr><td>{content}</td></tr></tbody>"
    return f'<section><table class="pages" role="presentation">{rows}</table></section>'


def chart_html(figure: go.Figure, name: str, width: int = PAGE_WIDTH) -> str:
    """Embed a figure. `name` must differ for each chart in the report."""
    content = figure.to_dict()
    font = {"size": FONT_SIZE}
    content["layout"] |= {
        "width": width,
        "template": {"layout": {"font": font, "xaxis": {"title": {"font": font}}}},
    }
    config = PLOTLY_CONFIG | {"responsive": False}
    options = {"include_plotlyjs": False, "full_html": False, "validate": False, "div_id": name}
    return element("div", plotly.io.to_html(content, config, **options), "unbroken")


def captioned(figure: go.Figure | None, name: str, caption: str) -> str:
    """Embed a figure, if there is one, on one sheet with its caption."""
    if figure is None:
        return ""
    return element("div", chart_html(figure, name) + tag("p", caption, "hpt-quiet"), "unbroken")
