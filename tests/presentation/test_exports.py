import csv
import io
import json
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from lfm_core import AnalysisSettings, __version__, analyse_cohort
from lfm_core.presentation.exports.json_results.document import results_json
from lfm_core.presentation.exports.report.document import report_html
from lfm_core.presentation.exports.spreadsheets.curves import curves_csv
from lfm_core.presentation.exports.spreadsheets.tidy import tidy_csv
from lfm_core.presentation.exports.summary.document import summary_text
from lfm_core.presentation.figures.study.cohort_figure import cohort_figure
from tests.clinical.patients import patient

NAMES = ["<i>x</i>", "=1+1", "</script><img src=x>", "\x1b[2J"]


@pytest.fixture(scope="module")
def cohort():
    return analyse_cohort(replace(patient(seed).record, patient_id=name) for seed, name in enumerate(NAMES))


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += "" if self.tags[-1:] in (["script"], ["style"]) else data


def rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_the_report_is_whole_and_refers_to_nothing_outside(cohort):
    page = Page(report_html(cohort))
    assert page.addresses == []
    for part in ("TSH secretion is", "simulated data", __version__, "never been checked", "format_version"):
        assert part in page.text


def test_a_name_stays_text_in_the_report(cohort):
    page = Page(report_html(cohort))
    assert not {"i", "img"} & set(page.tags)
    assert all(name in page.text for name in NAMES[:3])


def test_a_name_stays_text_in_a_chart(cohort):
    assert cohort_figure(cohort).data[0].name == "&lt;i&gt;x&lt;/i&gt;"


@pytest.mark.parametrize("export", [curves_csv, tidy_csv])
def test_a_name_stays_text_in_a_spreadsheet(cohort, export):
    names = {next(iter(row.values())) for row in rows(export(cohort))}
    assert {"'=1+1", "<i>x</i>"} <= names and "=1+1" not in names


def test_a_name_stays_text_in_a_terminal_and_in_json(cohort):
    assert "\x1b" not in summary_text(cohort)
    assert [patient["id"] for patient in json.loads(results_json(cohort))["patients"]] == NAMES


def test_the_csv_follows_the_displayed_units_and_the_json_does_not():
    cohort = analyse_cohort([patient(0).record], AnalysisSettings(units="conventional"))
    in_si = json.loads(results_json(cohort))["patients"][0]["ft4"]["estimate"]
    conventional = [float(row["ft4_ng_dL"]) for row in rows(curves_csv(cohort))]
    np.testing.assert_allclose(np.divide(in_si, conventional), 12.872, rtol=1e-4)
