"""The app's pages and their parts: layout only. Streamlit shows each numbered file here as a page."""

# Plotly uses pandas if it finds it among the loaded modules, even while another visitor's thread is still
# loading it, and then fails. Importing it here makes every thread wait until it is whole.
import pandas  # noqa: F401
