"""A chart that is redrawn in place, and as tall as the window allows. Every page draws its charts with it.

st.plotly_chart builds a new chart whenever the figure changes, which is much slower, flickers, and loses the
zoom. But it is Streamlit's documented way, so it takes over if a later release breaks live_chart.js.
"""

import logging
from pathlib import Path
from typing import Any

import plotly
import plotly.graph_objects as go
import streamlit as st

from lfm_core.presentation.figures.style import PLOTLY_CONFIG

SCRIPT = Path(__file__).with_name("live_chart.js").read_text(encoding="utf-8")
PLOTLY_FOLDER = Path(plotly.__file__).parent / "package_data"
HAS_FAILED = "the live chart has failed"


def live_chart(
    figure: go.Figure,
    key: str,
    *,
    room: int | None = None,
    zoom_group: str = "",
    large_text: bool = False,
) -> None:
    """Show a figure. With `room`, it fills the window's height but for that many pixels.

    The user's zoom lasts for as long as `zoom_group` stays the same.
    """
    if not st.session_state.get(HAS_FAILED):
        order = {"room": room, "largeText": large_text, "zoomGroup": zoom_group or key}
        try:
            _show_component(figure, key, order)
        except Exception:  # A later release of Streamlit or Plotly can fail in any way.
            logging.getLogger(__name__).exception("The live chart could not be made.")
            _note_failure()
    if st.session_state.get(HAS_FAILED):
        st.plotly_chart(figure, config=PLOTLY_CONFIG, key=f"stock {key}")


def _show_component(figure: go.Figure, key: str, order: dict[str, Any]) -> None:
    # Declaring the folder makes the app serve the plotly.js that came with Python's Plotly.
    library = st.components.v1.declare_component("plotly", path=PLOTLY_FOLDER)
    data = order | {
        "figure": plotly.io.to_json(figure, validate=False),
        "config": PLOTLY_CONFIG,
        "library": f"component/{library.name}/plotly.min.js",
    }
    component = st.components.v2.component("live_chart", js=SCRIPT, isolate_styles=False)
    component(key=key, data=data, on_failed_change=_note_failure)


def _note_failure() -> None:
    st.session_state[HAS_FAILED] = True
