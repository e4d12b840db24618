"""One patient's result: the levels against their ranges, then the chart and the findings, then the tables."""

from collections.abc import Sequence

import streamlit as st

from lfm_core.clinical.history.tsh_ft4_line import Line
from lfm_core.clinical.result import PatientResult
from lfm_core.presentation.figures.clinic.line_figure import CAPTION, line_figure
from lfm_core.presentation.figures.section_figure import has_many_panels, is_worth_drawing, section_figure
from lfm_core.presentation.figures.study.occasions_figure import occasions_caption, occasions_figure
from lfm_core.presentation.figures.study.overlay import MOST_SERIES
from lfm_core.presentation.words.caveats import ALARMS
from lfm_core.presentation.words.day.day_statements import INTERVAL_NOTE
from lfm_core.presentation.words.limitations import limits_of
from lfm_core.presentation.words.parts import Block, Fold, Levels, Paragraph
from lfm_core.presentation.words.patient.notices import is_file_note, notes_line
from lfm_core.presentation.words.patient.outline import Outline, Part, outline_of
from lfm_core.presentation.words.patient.tables import undeclared_test_hint
from lfm_core.presentation.words.study import occasion_words
from lfm_core.presentation.words.units import units_of
from lfm_core.records.record import Kind, Notice
from pages.patient.details import kind_menu
from pages.patient.heading import Places
from pages.patient.suspects import show_suspects
from pages.ui import state, uploads
from pages.ui.display import ranges_menu
from pages.ui.frame import CHART_AND_WORDS
from pages.ui.live_chart import live_chart
from pages.ui.text import plain, show_blocks

# In pixels: the least height of a chart, and what stands above one that fills the window.
CHART_HEIGHT = 400
ROOM = 300
CHART_AND_TABLE = (11, 9)
# More choices than this take a list in place of buttons.
MOST_BUTTONS = 4
SIDE_BY_SIDE = "Side by side"
WHOLE_RECORD = "Whole record"


def show_result(result: PatientResult, places: Places) -> None:
    """Show the occasion and the section that the visitor chooses, with those choices in the heading."""
    with places.controls:
        occasion = _choose_occasion(result)
        shown = occasion or result
        outline = outline_of(shown)
        part = _choose_part(outline) if occasion else outline.parts[0]
        kind_menu(result.findings.kind, bool(undeclared_test_hint(shown, part.section)))
    with places.facts:
        _show_facts(outline)
    show_blocks([Paragraph(outline.opening, "lead")])
    # It keeps its place while it is empty, so that the chart below is not made anew.
    with st.container():
        for alarm in outline.warnings:
            if alarm.code in ALARMS:
                st.error(plain(alarm.message), icon=":material/error:")
    with st.container(key="result"):
        if occasion:
            _show_part(occasion, outline, part)
        else:
            _show_side_by_side(result, outline)


def _show_facts(outline: Outline) -> None:
    """Say who and when. Real example data are credited here too, and simulated ones on their badge."""
    origin = state.dataset().origin
    says_origin = origin != uploads.IN_MEMORY and not state.record().simulated
    show_blocks([Paragraph(" · ".join([*outline.facts, origin] if says_origin else outline.facts), "quiet")])


def _choose_occasion(result: PatientResult) -> PatientResult | None:
    """Return the result to show in full, or None if several occasions are wanted side by side."""
    if len(result.occasions) < 2:
        return result
    titles = [SIDE_BY_SIDE, *occasion_words.occasion_titles(result.occasions), WHOLE_RECORD]
    return [None, *result.occasions, result][_choose("Occasion", titles)]


def _choose_part(outline: Outline) -> Part:
    return outline.parts[_choose("Part", [part.section.title for part in outline.parts])]


def _choose(label: str, titles: Sequence[str]) -> int:
    """Offer these choices, if there are several, and return the position of the chosen one."""
    if len(titles) == 1:
        return 0
    positions = range(len(titles))
    key = f"{label} {id(state.record().time_h)} {titles}"
    if len(titles) > MOST_BUTTONS:
        return st.selectbox(
            label, positions, format_func=titles.__getitem__, key=key, label_visibility="collapsed", width=260
        )
    return st.segmented_control(
        label,
        positions,
        default=0,
        format_func=lambda position: plain(titles[position]),
        required=True,
        key=key,
        label_visibility="collapsed",
    )


def _show_part(result: PatientResult, outline: Outline, part: Part) -> None:
    """Lay a section out in two columns. The containers' keys let frame.css put them in one on a phone."""
    section = part.section
    zoom_group = f"{id(result.analysis.record.time_h)} {section.title}"
    left, right = st.columns(CHART_AND_WORDS, gap="medium")
    with left:
        _show_levels(part.levels)
        with st.container(key="result-chart"):
            if is_worth_drawing(result, section):
                figure = section_figure(result, section, CHART_HEIGHT)
                room = ROOM if has_many_panels(section) else None
                live_chart(figure, "patient-chart", room=room, zoom_group=zoom_group)
        with st.container(key="result-tables"):
            details = [Fold(table.title, [table._replace(title="")]) for table in part.detail_tables]
            show_blocks([*part.wide_tables, *details])
            if section.kind is Kind.HISTORY and isinstance(line := result.findings.line, Line):
                with st.expander("TSH against FT4"):
                    live_chart(line_figure(result, line), "line-chart", zoom_group=zoom_group)
                    st.caption(CAPTION)
    with right:
        _show_cautions(result, outline.range_note, outline.warnings)
        with st.container(key="result-findings"):
            show_blocks([*part.findings, *part.brief_tables, *_small_print(result, outline.file_notes)])


def _show_side_by_side(result: PatientResult, outline: Outline) -> None:
    """Overlay the fitted occasions, beside what changed between two of them."""
    occasions = result.occasions
    notices = list(dict.fromkeys([*outline.warnings, *occasion_words.occasion_notices(occasions)]))
    key = f"occasions {id(state.record().time_h)}"
    left, right = st.columns(CHART_AND_TABLE, gap="medium")
    with right:
        _show_cautions(result, outline.range_note, [notice for notice in notices if not is_file_note(notice)])
        with st.container(key="result-findings"):
            pair = _choose_pair(occasions, key)
            change: list[Block] = [
                Paragraph(occasion_words.change_opening(occasions, *pair)),
                occasion_words.change_table(occasions, *pair),
            ]
            show_blocks(
                [*change, *_small_print(result, [notice for notice in notices if is_file_note(notice)])]
            )
    with left:
        _show_levels(outline.parts[0].levels)
        with st.container(key="result-chart"):
            drawn = None if len(occasions) <= MOST_SERIES else pair
            if figure := occasions_figure(occasions, drawn, CHART_HEIGHT):
                live_chart(figure, "occasions-chart", room=ROOM + 30, zoom_group=key)
            st.caption(plain(occasions_caption(occasions)))


def _choose_pair(occasions: Sequence[PatientResult], key: str) -> tuple[int, int]:
    if len(occasions) == 2:
        return 0, 1
    title_of = occasion_words.occasion_titles(occasions).__getitem__
    positions = range(len(occasions))
    left, right = st.columns(2)
    first = left.selectbox("From", positions, format_func=title_of, key=f"{key} from")
    others = [position for position in positions if position != first]
    return first, right.selectbox(
        "To", others, len(others) - 1, format_func=title_of, key=f"{key} to {first}"
    )


def _show_levels(levels: Levels | None) -> None:
    with st.container(key="result-levels"):
        show_blocks([levels] if levels else [])


def _show_cautions(result: PatientResult, range_note: str, warnings: Sequence[Notice]) -> None:
    """Show what the verdicts rest on, with the ways to change that: the ranges, and any suspect cell."""
    with st.container(key="result-cautions", gap="xsmall"):
        cautions = [notice for notice in warnings if notice.code not in ALARMS]
        # This container keeps the menu below in its place, and so open, while warnings come and go.
        with st.container(gap="xsmall"):
            show_blocks(cautions)
            show_suspects(result.analysis)
            show_blocks([Paragraph(range_note, "quiet")])
        ranges_menu(state.dataset(), [result], units_of(result.analysis))


def _small_print(result: PatientResult, file_notes: Sequence[Notice]) -> list[Block]:
    """The lines that open to the notes on the file, and to the limits of the result."""
    limits = limits_of([result])
    if result.analysis.profile:
        limits = [INTERVAL_NOTE, *limits]
    folds: list[Block] = [
        Fold("What this result cannot tell you", [Paragraph(limit, "quiet") for limit in limits])
    ]
    if file_notes:
        folds.insert(
            0, Fold(notes_line(file_notes), [Paragraph(note.message, "quiet") for note in file_notes])
        )
    return folds
