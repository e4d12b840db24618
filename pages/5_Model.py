"""Model: its equations, the standing of each parameter, and what it cannot do."""

import streamlit as st

from lfm_core.clinical.fit.fitting import AXIS
from lfm_core.presentation.figures.tour.axis_diagram import axis_diagram
from lfm_core.presentation.words.caveats import LIMITS
from pages.ui import frame

frame.open_page("Model")
overview, equations, parameters, limits = st.tabs(
    ["What it is", "Equations", "Parameters", "What it cannot do"]
)

with overview:
    words, picture = st.columns(2, gap="large")
    for heading, explanation in AXIS.description.standing.items():
        words.subheader(heading, anchor=False)
        words.markdown(explanation)
    picture.markdown(axis_diagram(), unsafe_allow_html=True)

with equations, st.container(horizontal=True, gap="medium"):
    for heading, lines in AXIS.description.equations.items():
        with st.container(width="content", border=True):
            st.markdown(f"**{heading}**")
            st.latex(rf"\begin{{aligned}}{lines}\end{{aligned}}", width="content")
equations.caption(AXIS.description.notation)

with parameters:
    st.markdown(AXIS.description.personalised)
    frame.link_to("Tuning", "Change any of them on the Tuning page, under Method", ":material/tune:")
    rows = [
        {
            "Name": name,
            "Meaning": p.meaning,
            "Value": f"{p.value:.7g}",
            "Unit": p.unit,
            "Standing": p.standing,
        }
        for name, p in AXIS.parameters.items()
    ]
    st.table(rows, hide_index=True, border="horizontal")

with limits:
    for column, heading, points in zip(
        st.columns(2, gap="large"),
        ("Of every result", "Of these equations"),
        (LIMITS, AXIS.description.limits),
        strict=True,
    ):
        column.subheader(heading, anchor=False)
        column.markdown("\n\n".join(f"- {point}" for point in points))
