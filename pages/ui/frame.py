"""The frame around every page. Each page calls `open_page` first, so that it works from its own link."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic

import streamlit as st
from streamlit.errors import StreamlitPageNotFoundError

from lfm_core.presentation.figures.style import COLOURS
from lfm_core.presentation.words.caveats import RESEARCH_USE
from pages.ui import state, unsaved
from pages.ui.privacy import keep_data_in_memory

PAGES = {
    "Patient": "app.py",
    "Tuning": "pages/1_Tuning.py",
    "Cohort": "pages/2_Cohort.py",
    "Tour": "pages/3_Tour.py",
    "Virtual patient": "pages/4_Virtual_patient.py",
    "Model": "pages/5_Model.py",
}
PURPOSE = (
    "Upload thyroid results to see how they changed. From a day of samples, "
    "it also infers <b>TRH, which drives them and which no test can measure.</b>"
)
# The relative widths of a chart and of the findings beside it.
CHART_AND_WORDS = (7, 3)
STYLE = Path(__file__).with_name("frame.css").read_text(encoding="utf-8")
# Drawn here, since the browser would fetch one of Streamlit's own icons from an outside server.
ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" fill="none" stroke-width="4">'
    f'<path d="M1 18C8 18 8 3 14 3S20 18 31 18" stroke="{COLOURS["trh"]}"/>'
    f'<path d="M1 29C12 29 13 19 19 19S24 27 31 28" stroke="{COLOURS["tsh"]}"/></svg>'
)
# A bar that came and went sooner than this would only flicker.
PATIENCE_S = 0.4
PROGRESS_INTERVAL_S = 0.1


def open_page(name: str, with_navigation: bool = True) -> None:
    """Set up the page of this name, which is one of PAGES, and show the navigation."""
    keep_data_in_memory()
    st.set_page_config(f"{name} · HPT Explorer", ICON, layout="wide")
    st.html(f"<style>{STYLE}</style>")
    with st.container(
        key="navigation" if with_navigation else "unseen-navigation",
        horizontal=True,
        vertical_alignment="center",
        gap="xsmall",
    ):
        st.html('<span class="brand">HPT Explorer</span>', width="content")
        for page in PAGES:
            with st.container(key="current-page" if page == name else None, width="content"):
                link_to(page)
        st.html(f'<div class="notice">{RESEARCH_USE}</div>')
        unsaved.show_menu()
    with st.container():
        if name == "Patient" and state.UPLOAD not in state.session().held:
            st.html(f'<p class="purpose">{PURPOSE}</p>')


def link_to(page: str, label: str | None = None, icon: str | None = None) -> None:
    # A page that is run as the main script has no other pages to link to.
    with suppress(StreamlitPageNotFoundError):
        st.page_link(PAGES[page], label=label or page, icon=icon)


def go_to(page: str) -> None:
    st.switch_page(PAGES[page])


@contextmanager
def progress_bar(
    text: str | Callable[[float], str], on_cancel: Callable[[], None] | None = None
) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the fraction done. The bar shows only if the work takes a while.

    `text` may depend on that fraction. With `on_cancel`, the bar has a button. Pressing it calls that
    function and runs the page again, which ends the work at its next report.
    """
    place = st.empty()
    due = monotonic() + PATIENCE_S
    bar = None

    def report(done: float) -> None:
        nonlocal due, bar
        if monotonic() < due:
            return
        due = monotonic() + PROGRESS_INTERVAL_S
        if bar is None:
            row = place.container(horizontal=True, vertical_alignment="bottom")
            bar = row.empty()
            if on_cancel:
                row.button("Cancel", on_click=on_cancel)
        done = min(max(done, 0.0), 1.0)
        bar.progress(done, text if isinstance(text, str) else text(done))

    yield report
    place.empty()
