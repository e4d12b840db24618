"""The report: one HTML file that holds everything, opens offline and prints on A4 or Letter."""

from pathlib import Path

from plotly.offline import get_plotlyjs

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.exports.html_parts import PARTS_CSS
from lfm_core.presentation.exports.report.pages import FIT_FIRST_PAGES
from lfm_core.presentation.exports.report.patient import patient_html
from lfm_core.presentation.exports.report.study import study_html
from lfm_core.presentation.words.limitations import limits_of
from lfm_core.presentation.words.parts import Block, Heading, Paragraph
from lfm_core.presentation.words.study.methods_paragraph import methods_paragraph

REPORT_CSS = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
# The browser itself then refuses any request that the file might make.
POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
# Up to this many people who are not compared are more likely a ward's patients than a study.
FEW_PATIENTS = 10
# With more charts than this, a browser takes minutes to open the file.
MOST_CHARTED = 100
# A survey would otherwise take two pages for each of its thousands of people.
MOST_DESCRIBED = 2_000


def report_html(cohort: Cohort, *, individuals: bool | None = None) -> str:
    """Write the report on one patient, or on many.

    One patient's first page gives who, when, the levels, the chart and the findings, and can be filed alone.
    The report on many people begins with their comparison, or else with their distributions.

    Args:
        cohort: The result of `analyse_cohort`.
        individuals: Whether each of many people also gets pages of their own. By default they do if they
            are at most ten, and are not compared.

    Returns:
        The text of an HTML file that needs no network.
    """
    if len(cohort.patients) == 1:
        body = patient_html(cohort.patients[0], 0, is_charted=True, closing=_methods_and_limits(cohort))
    else:
        body = _many_people(cohort, individuals)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>HPT Explorer report</title>
<style>{PARTS_CSS}{REPORT_CSS}</style>
<script>{get_plotlyjs()}</script>
<script>{FIT_FIRST_PAGES}</script>
</head><body>
{body}
</body></html>
"""


def _many_people(cohort: Cohort, individuals: bool | None) -> str:
    count = len(cohort.patients)
    if individuals is None:
        individuals = count <= FEW_PATIENTS and not cohort.study.compares
    closing = _methods_and_limits(cohort)
    if not individuals:
        return study_html(cohort, closing, lists_everyone=False)
    if count > MOST_DESCRIBED:
        closing.append(Paragraph(f"Only the first {MOST_DESCRIBED:,} patients have pages of their own."))
    if count > MOST_CHARTED:
        closing.append(Paragraph(f"Only the first {MOST_CHARTED} patients have charts."))
    own_pages = (
        patient_html(result, position, is_charted=position < MOST_CHARTED)
        for position, result in enumerate(cohort.patients[:MOST_DESCRIBED])
    )
    return study_html(cohort, closing, lists_everyone=True) + "".join(own_pages)


def _methods_and_limits(cohort: Cohort) -> list[Block]:
    blocks: list[Block] = []
    # No method was applied to one patient without a curve.
    if len(cohort.patients) > 1 or cohort.patients[0].analysis.profile is not None:
        blocks += [Heading("Methods"), Paragraph(methods_paragraph(cohort), "quiet")]
    return [*blocks, Heading("Limits"), *(Paragraph(limit, "quiet") for limit in limits_of(cohort.patients))]
