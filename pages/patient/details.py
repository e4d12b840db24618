"""What the visitor can say that the file does not: the name, age and pregnancy, and the kind of test."""

from dataclasses import replace

import streamlit as st

from lfm_core.presentation.words.patient.sections import KIND_WORDS
from lfm_core.presentation.words.wording import capitalised
from lfm_core.records.clock import describe_time
from lfm_core.records.record import Kind, Record
from pages.patient.moment import moment_input
from pages.ui import state, uploads
from pages.ui.text import plain

# How many of each unit make a year.
AGE_UNITS = {"years": 1.0, "months": 12.0, "days": 365.25}
OLDEST_YEARS = 125
LONGEST_LABEL = 80
KIND = "kind of record"
AUTOMATIC = "Automatic"
KINDS: dict[str, Kind | None] = {AUTOMATIC: None}
KINDS |= {capitalised(words): kind for kind, words in KIND_WORDS.items() if kind is not Kind.MIXED}


def details_menu() -> None:
    """Ask for the label on reports, the age and pregnancy. The last two decide which ranges may judge."""
    record = state.record()
    person = record.person
    # The key changes with the record, which closes the menu on saving, and renews it for another patient.
    key = f"details {id(record)}"
    menu = st.popover("Patient details", icon=":material/badge:", key=key)
    with menu, st.form(f"{key} form", border=False, width=340):
        label = st.text_input(
            "Name or number, for every page of the report",
            person.label or "",
            max_chars=LONGEST_LABEL,
            placeholder=record.patient_id,
        )
        age_years = _age_input(person.age_years)
        if person.birth_date:
            st.caption(f"The file gives the date of birth as {person.birth_date.isoformat()}.")
        is_pregnant = st.checkbox("Pregnant at every visit", person.is_pregnant)
        st.caption("In a child or in pregnancy, only the laboratory's range or yours gives a verdict.")
        if not st.form_submit_button("Save", type="primary"):
            return
        if age_years is not None and age_years > OLDEST_YEARS:
            st.error(f"That age is over {OLDEST_YEARS} years. Check the number and its unit.")
            return
        changed = replace(person, label=label.strip() or None, age_years=age_years, is_pregnant=is_pregnant)
        uploads.set_entries(replace(record, person=changed))
        st.rerun()


def kind_menu(shown_as: Kind | None, may_be_trh_test: bool = False) -> None:
    """Let the visitor overrule what the record was taken for, and declare an injection of TRH."""
    record = state.record()
    label = f"Shown as a {KIND_WORDS[shown_as]}" if shown_as else "Show as"
    if may_be_trh_test:
        label = "Was this a TRH test?"
    with st.popover(label, key="kind", type="tertiary"), st.container(width=340):
        st.session_state[KIND] = next(
            (words for words, kind in KINDS.items() if kind is record.kind), AUTOMATIC
        )
        st.radio(
            "Show this record as",
            KINDS,
            key=KIND,
            on_change=lambda: uploads.set_entries(replace(record, kind=KINDS[st.session_state[KIND]])),
        )
        _show_injections(record)


def _age_input(years: float | None) -> float | None:
    """Ask for an age in the unit that suits it, and return it in years."""
    unit = "years"
    if years and years < 2:
        unit = "days" if years < 0.25 else "months"
    shown = None if years is None else round(years * AGE_UNITS[unit], 2)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        age = st.number_input("Age at the first sample", 0.0, None, shown, 1.0, "%g", placeholder="Not known")
        chosen = st.selectbox(
            "Unit of age", AGE_UNITS, list(AGE_UNITS).index(unit), label_visibility="collapsed", width=110
        )
    if (age, chosen) == (shown, unit):
        return years
    return None if age is None else age / AGE_UNITS[chosen]


def _show_injections(record: Record) -> None:
    st.markdown("**Was TRH injected?**")
    for time_h in record.injections_h:
        others = replace(
            record, injections_h=tuple(other for other in record.injections_h if other != time_h)
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"At {describe_time(record, time_h)}"), width="stretch")
            st.button("Remove", f"withdraw {time_h}", on_click=uploads.set_entries, args=(others,))
    time_h = moment_input(record, "Injected")
    if st.button("Add this injection"):
        kind = record.kind if record.kind is Kind.TRH_TEST else None
        injections_h = tuple(sorted({*record.injections_h, time_h}))
        uploads.set_entries(replace(record, kind=kind, injections_h=injections_h))
        st.rerun()
