"""One HTML file that holds everything, opens offline and prints."""

from contextlib import suppress
from pathlib import Path

import plotly.graph_objects as go
import plotly.io
from plotly.offline import get_plotlyjs

from lfm_core import __version__
from lfm_core.clinical.analysis import Analysis
from lfm_core.clinical.cohort import Cohort
from lfm_core.clinical.findings import PatientResult
from lfm_core.errors import InputError
from lfm_core.presentation import wording
from lfm_core.presentation.caveats import LIMITS, RESEARCH_USE
from lfm_core.presentation.cohort_figure import cohort_caption, cohort_figure
from lfm_core.presentation.cohort_table import cohort_counts, cohort_table
from lfm_core.presentation.html_parts import PARTS_CSS, notices_html, statements_html, table_html, tag
from lfm_core.presentation.patient_figure import patient_figure
from lfm_core.presentation.settings_table import settings_table
from lfm_core.presentation.statements import INTERVAL_NOTE, statements
from lfm_core.presentation.style import PLOTLY_CONFIG
from lfm_core.presentation.tables import patient_tables
from lfm_core.presentation.trend_figure import trend_figure
from lfm_core.settings_file import settings_to_json

REPORT_CSS = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
# The browser itself then refuses any request that the file might make.
POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
CHART_WIDTH = 700
# With more charts than this, a browser takes minutes to open the file.
MOST_CHARTED = 100


def report_html(cohort: Cohort) -> str:
    """For one patient or many."""
    sections = [_overview(cohort)] if len(cohort.patients) > 1 else []
    if cohort.mean:
        sections.append(_patient(cohort.mean, len(cohort.patients), charted=True))
    sections += [_patient(result, i, i < MOST_CHARTED) for i, result in enumerate(cohort.patients)]
    limits = "".join(tag("li", limit) for limit in LIMITS)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>HPT Explorer report</title>
<style>{PARTS_CSS}{REPORT_CSS}</style>
<script>{get_plotlyjs()}</script>
</head><body>
<header><h1>HPT Explorer report</h1><span class="quiet">Version {__version__}. {RESEARCH_USE}</span></header>
{"".join(f"<section>{section}</section>" for section in sections)}
<div class="limits"><h2>Limits</h2><ul>{limits}</ul></div>
</body></html>
"""


def _overview(cohort: Cohort) -> str:
    simulated = any(result.analysis.record.simulated for result in cohort.patients)
    parts = [tag("h2", cohort_counts(cohort.patients) + " (simulated data)" * simulated)]
    if figure := cohort_figure(cohort, 340):
        parts += [_chart(figure, "cohort"), tag("p", cohort_caption(cohort), "quiet")]
    if len(cohort.patients) > MOST_CHARTED:
        parts.append(tag("p", f"Only the first {MOST_CHARTED} patients have a chart below.", "quiet"))
    return "".join([*parts, f'<div class="overview">{table_html(cohort_table(cohort.patients))}</div>'])


def _patient(result: PatientResult, position: int, charted: bool) -> str:
    analysis, record = result.analysis, result.analysis.record
    start = wording.visit_time(record, 0.0) if record.start_date else None
    facts = wording.sampling_text(record) + (f", from {start}" if start else "")
    if record.corrections:
        facts += f". Corrected after reading: {', '.join(record.corrections)}"
    parts = [
        tag("h2", wording.patient_name(record, position) + " (simulated data)" * record.simulated),
        tag("p", f"{facts}. Medication: {wording.medication_text(record)}.", "quiet"),
        notices_html(analysis.notices),
        _charts(result, position) if charted else "",
        statements_html(statements(result)),
        tag("p", INTERVAL_NOTE, "quiet") if analysis.profile else "",
        *map(table_html, filter(None, [*patient_tables(result), settings_table(analysis)])),
        _exact_settings(analysis),
    ]
    return "".join(parts)


def _charts(result: PatientResult, position: int) -> str:
    analysis, visits = result.analysis, result.findings.visits
    charts = []
    if analysis.profile is not None:
        charts.append(_chart(patient_figure(analysis, height=410), f"curves-{position}"))
    if len(visits) > 1 or (analysis.profile is None and len(analysis.record.time_h) > 1):
        charts.append(_chart(trend_figure(analysis, 380), f"levels-{position}"))
    return "".join(charts)


def _chart(figure: go.Figure, name: str) -> str:
    content = figure.to_dict()
    content["layout"]["width"] = CHART_WIDTH
    config = PLOTLY_CONFIG | {"responsive": False}
    options = {"include_plotlyjs": False, "full_html": False, "validate": False, "div_id": name}
    return f'<div class="chart">{plotly.io.to_html(content, config, **options)}</div>'


def _exact_settings(analysis: Analysis) -> str:
    """Nothing for a kernel of the user's own, which has no form as a file."""
    if analysis.profile is not None:
        with suppress(InputError):
            exact = tag("pre", settings_to_json(analysis.settings))
            return f"<details><summary>All settings, as a file for --settings</summary>{exact}</details>"
    return ""
