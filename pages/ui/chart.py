"""A figure on a page."""

import plotly.graph_objects as go
import streamlit as st

from lfm_core.presentation.style import PLOTLY_CONFIG


def show_chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, config=PLOTLY_CONFIG, key=key)
