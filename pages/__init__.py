"""The app's pages. Streamlit lists each script here as a page; the packages hold what the pages share."""
