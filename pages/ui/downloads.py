"""The menu of results to take away. Each file is made only when it is asked for."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.exports.json_results.document import results_json
from lfm_core.presentation.exports.report.document import report_html
from lfm_core.presentation.exports.spreadsheets.curves import curves_csv
from lfm_core.presentation.exports.spreadsheets.tidy import tidy_csv
from lfm_core.presentation.exports.spreadsheets.visits import visits_csv
from lfm_core.presentation.exports.svg.figure_files import svg_archive

MEDIA_TYPES = {"html": "text/html", "csv": "text/csv", "zip": "application/zip", "json": "application/json"}


def download_menu(cohort: Cohort) -> None:
    """Offer the files that would hold something for these patients."""
    is_many = len(cohort.patients) > 1
    has_curves = any(result.analysis.profile for result in cohort.patients)
    has_history = any(len(result.findings.visits) > 1 for result in cohort.patients)
    with st.popover("Download", icon=":material/download:"):
        _offer("Report, to read and print", partial(report_html, cohort, individuals=False), "report.html")
        if is_many:
            _offer(
                "With pages for each patient",
                partial(report_html, cohort, individuals=True),
                "report-each.html",
            )
        if has_history or not has_curves:
            _offer("Visits (CSV)", partial(visits_csv, cohort), "visits.csv")
        if has_curves:
            _offer("Curves (CSV)", partial(curves_csv, cohort), "curves.csv")
        if has_curves or is_many:
            _offer("Findings (CSV)", partial(tidy_csv, cohort), "findings.csv")
        _offer("Figures (SVG)", partial(svg_archive, cohort), "figures.zip")
        _offer("Everything (JSON)", partial(results_json, cohort), "results.json")


def _offer(label: str, make: Callable[[], str | bytes], name: str) -> None:
    """The file's name holds nothing of the patient, since it appears in addresses and download lists."""
    media_type = MEDIA_TYPES[name.rpartition(".")[2]]
    st.download_button(label, make, f"hpt-{name}", media_type, on_click="ignore", width="stretch")
