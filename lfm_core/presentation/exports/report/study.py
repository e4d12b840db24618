"""The pages about many people: the comparison if there is one, the distributions, and then the list."""

from collections.abc import Sequence

from lfm_core.clinical.groups.cohort import Cohort
from lfm_core.presentation.exports.html_parts import blocks_html, element, tag
from lfm_core.presentation.exports.report.pages import PAGE_WIDTH, captioned, chart_html, pages_html
from lfm_core.presentation.figures.study.cohort_figure import cohort_caption, cohort_figure
from lfm_core.presentation.figures.study.distribution_figure import distribution_caption, distribution_figures
from lfm_core.presentation.figures.study.dots_figure import dots_caption, dots_figure
from lfm_core.presentation.figures.study.groups_figure import groups_caption, groups_figure
from lfm_core.presentation.words.parts import Block, Heading, Paragraph, Table
from lfm_core.presentation.words.patient.outline import background_of, without_background
from lfm_core.presentation.words.patient.provenance import source_text
from lfm_core.presentation.words.patient.statements import statements
from lfm_core.presentation.words.study.cohort_table import cohort_counts, cohort_table, cohort_warnings
from lfm_core.presentation.words.study.study_words import study_statements, study_tables, subgroup_counts
from lfm_core.presentation.words.study.summary_words import summary_opening, summary_table
from lfm_core.presentation.words.units import cohort_units
from lfm_core.records.phrases import counted

# A list of this many people takes about five sheets.
MOST_LISTED = 200
NOT_LISTED = "They are too many to list here. The findings as CSV have a row for each."
MOST_NAMED_SOURCES = 3


def study_html(cohort: Cohort, closing: Sequence[Block], lists_everyone: bool) -> str:
    """Write the cohort's pages, with the `closing` blocks last. A long list needs `lists_everyone`."""
    study = cohort.study
    html = [tag("p", f"{cohort_counts(cohort.patients)}. {source_text(_sources(cohort))}", "hpt-quiet")]
    if study.compares:
        html += [_comparison(cohort), _distributions(cohort)]
    else:
        html += [_distributions(cohort), _mean_day(cohort)]
    of_files = [f"{name}: {notice.message}" for name, notice in cohort.file_warnings]
    if warnings := [*of_files, *cohort_warnings(cohort.patients)]:
        html.append(
            blocks_html([Heading("Warnings"), *(Paragraph(warning, "quiet") for warning in warnings)])
        )
    if lists_everyone or len(cohort.patients) <= MOST_LISTED:
        html.append(_wide(cohort_table(cohort.patients)))
    else:
        html.append(blocks_html([Heading("Patients"), Paragraph(NOT_LISTED, "quiet")]))
    html.append(blocks_html(closing))
    patients = counted(len(cohort.patients), "patient")
    label = f"Study of {patients}" if study.compares else f"Summary of {patients}"
    return pages_html(label, study.is_simulated, "".join(html))


def _comparison(cohort: Cohort) -> str:
    """What differs, the curves, and the first table, which fill the first sheet; then the rest."""
    study = cohort.study
    units = cohort_units(cohort)
    tables = [_wide(table) for table in study_tables(study, units)]
    head: list[Block] = [Heading("Comparison"), Paragraph(f"{subgroup_counts(study)}."), *study.notices]
    html = [
        _on_paper([*head, *study_statements(study, units)]),
        captioned(groups_figure(study, 300), "groups", groups_caption(study)),
        *tables[:1],
        captioned(dots_figure(study, units), "dots", dots_caption(study)),
        *tables[1:],
    ]
    return "".join(html)


def _distributions(cohort: Cohort) -> str:
    """Each hormone's picture side by side, over the table of its numbers."""
    if (table := summary_table(cohort)) is None:
        return ""
    figures = distribution_figures(cohort)
    width = PAGE_WIDTH // len(figures)
    charts = [chart_html(figure, f"distribution-{name}", width) for name, figure in figures.items()]
    html = [
        blocks_html([Heading("Levels"), Paragraph(summary_opening(cohort), "lead")]),
        element("div", "".join(charts), "side-by-side"),
        tag("p", distribution_caption(cohort), "hpt-quiet"),
    ]
    return element("div", "".join(html), "unbroken") + _wide(table._replace(title="", more=""))


def _mean_day(cohort: Cohort) -> str:
    """Everyone's curves, with what their mean shows."""
    figure = captioned(cohort_figure(cohort, 340), "cohort", cohort_caption(cohort))
    html = [element("div", blocks_html([Heading("Over the day")]) + figure, "unbroken")] if figure else []
    for mean in cohort.means:
        html.append(_on_paper([*mean.analysis.notices, *statements(mean)]))
    html += map(_wide, study_tables(cohort.study, cohort_units(cohort)))
    return blocks_html(cohort.study.notices) + "".join(html)


def _on_paper(blocks: Sequence[Block]) -> str:
    """The blocks, followed by what a page keeps one click away."""
    return blocks_html([*without_background(blocks), *background_of(blocks)])


def _wide(table: Table) -> str:
    """A table of many columns, with its method under it."""
    whole = table._replace(note=f"{table.note} {table.more}".strip(), more="")
    return element("div", blocks_html([whole]), "small-print")


def _sources(cohort: Cohort) -> str:
    names = list(dict.fromkeys(filter(None, (result.analysis.record.source for result in cohort.patients))))
    return ", ".join(names) if len(names) <= MOST_NAMED_SOURCES else counted(len(names), "file")
