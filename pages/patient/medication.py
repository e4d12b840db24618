"""Medication over time, entered on the page beside that from the file."""

from dataclasses import replace

import streamlit as st

from lfm_core.presentation.words.patient import medication as words
from lfm_core.presentation.words.wording import number
from lfm_core.records import entered
from lfm_core.records.hormones import DRUG_HORMONES, DRUGS
from lfm_core.records.phrases import counted
from lfm_core.records.record import DailyDose, Dose, Prescription, Record
from lfm_core.records.regimen import courses
from pages.patient.moment import clock_input, day_input, moment_input
from pages.ui import state, uploads
from pages.ui.text import plain

DAILY = "Every day"
ALTERNATING = "Alternating"
WEEKLY = "By the week"
STOPPED = "Stopped"
ONCE = "Once"
THROUGHOUT = "Throughout"
FROM = "Starting or changing on a day"
MOST_LISTED = 30
# What the form starts with, in each drug's own unit.
USUAL_AMOUNTS = {"levothyroxine": 100.0, "liothyronine": 10.0, "propylthiouracil": 100.0}
USUAL_CLOCK_H = 7.0
# Over longer than this, a dose more likely began at some time than held throughout.
LONG_RECORD_H = 14 * 24
# A list holds a prescription and those that repeat it.
Entry = Dose | DailyDose | list[Prescription]


def medication_menu() -> None:
    """List the medication with the current doses first, and offer to add to it."""
    record = state.record()
    entries = _entries(record)
    with (
        st.popover("Medication", icon=":material/pill:", key="medication"),
        st.container(width=500, gap="xsmall"),
    ):
        with st.container(height=125 if len(entries) > 3 else "content", gap=None, border=False):
            _show_entries(entries)
        changed = _with_new_dose(record)
        with st.container(horizontal=True):
            # Not a callback, which would get the amount as it was before the last keystrokes.
            if st.button("Add this dose", type="primary"):
                _set(changed)
                st.rerun()
            _none_taken_button(record)


def _show_entries(entries: list[tuple[str, Entry]]) -> None:
    for position, (text, entry) in enumerate(entries[:MOST_LISTED]):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(text), width="stretch")
            st.button("Remove", f"remove dose {position}", on_click=_remove, args=(entry,), type="tertiary")
    if len(entries) > MOST_LISTED:
        st.caption(f"And {counted(len(entries) - MOST_LISTED, 'more dose')}.")
    if not entries:
        st.caption("None declared. Tablets that the patient takes change the result, so add them.")


def _entries(record: Record) -> list[tuple[str, Entry]]:
    """Each entry with its words: every drug's current dose, then the earlier ones from the latest back."""
    prescribed = {entry.drug for entry in record.prescriptions}
    current: list[tuple[str, Entry]] = []
    earlier: list[tuple[str, Entry]] = []
    for course in courses(record):
        if course.drug in prescribed:
            last, *before = reversed(words.steps_of(course))
            current.append((f"{course.drug}: {words.prescription_text(record, last[0])}", last))
            for step in before:
                earlier.append((f"earlier, {course.drug}: {words.prescription_text(record, step[0])}", step))
    current += [
        (words.dose_text(record, dose), dose) for dose in record.daily_doses if dose.drug not in prescribed
    ]
    single = [(words.dose_text(record, dose), dose) for dose in reversed(record.doses)]
    return [*current, *single, *earlier]


def _remove(entry: Entry) -> None:
    record = state.record()
    if isinstance(entry, list):
        _set(entered.without(record, entry))
    else:
        single = tuple(other for other in record.doses if other is not entry)
        _set(
            replace(record, doses=single, daily_doses=tuple(d for d in record.daily_doses if d is not entry))
        )


def _with_new_dose(record: Record) -> Record:
    """Show the form for a dose, and return the record as it would be with that dose."""
    first_row = st.container(horizontal=True, vertical_alignment="bottom")
    drug = first_row.selectbox("Drug", DRUGS, format_func=str.capitalize)
    ways = [DAILY, ALTERNATING, WEEKLY, STOPPED]
    if drug in DRUG_HORMONES:
        ways.append(ONCE)
    taken = st.radio("Taken", ways, horizontal=True)
    with first_row:
        micrograms, regimen = _amount_inputs(drug, taken)
    if taken in (ALTERNATING, WEEKLY):
        st.caption(f"Counted as its daily mean, {words.amount_text(drug, micrograms)}.")
    if taken == ONCE:
        return record.with_doses(Dose(drug, moment_input(record, "Taken", USUAL_CLOCK_H), micrograms))
    is_long = bool(record.time_h[-1] > LONG_RECORD_H)
    is_dated = taken == STOPPED or st.radio("When", (THROUGHOUT, FROM), int(is_long), horizontal=True) == FROM
    with st.container(horizontal=True):
        time_h = day_input(record, "From") if is_dated else None
        clock_h = clock_input("Taken", USUAL_CLOCK_H) if drug in DRUG_HORMONES and micrograms else None
    prescription = Prescription(drug, time_h, micrograms, is_dated, regimen)
    return entered.with_regular_dose(record, prescription, clock_h)


def _amount_inputs(drug: str, taken: str) -> tuple[float, str | None]:
    """Ask for the amount. Return its daily mean in µg, and the regimen in words where that says more."""
    unit, micrograms_in_unit = words.dose_unit(drug)
    usual = USUAL_AMOUNTS.get(drug, 10.0)

    def amount(label: str, value: float, least: float = 0.5) -> float:
        return st.number_input(f"{label} ({unit})", least, 10_000.0, value, usual / 8, "%g")

    if taken == STOPPED:
        return 0.0, None
    if taken in (DAILY, ONCE):
        return micrograms_in_unit * amount("Amount", usual), None
    if taken == WEEKLY:
        weekly = amount("In a whole week", 7 * usual)
        return micrograms_in_unit * weekly / 7, f"{number(weekly, 5)} {unit} a week"
    first = amount("One day", usual)
    second = amount("The next", 0.75 * usual, 0.0)
    regimen = f"{number(first, 5)} and {number(second, 5)} {unit} on alternate days"
    return micrograms_in_unit * (first + second) / 2, regimen


def _none_taken_button(record: Record) -> None:
    named = {course.drug for course in courses(record)} | {dose.drug for dose in record.doses}
    if unsaid := [drug for drug in DRUG_HORMONES if drug not in named]:
        declared = entered.with_prescriptions(record, [Prescription(drug, None, 0.0) for drug in unsaid])
        st.button(
            f"Takes no {unsaid[0] if len(unsaid) == 1 else 'thyroid hormone'}",
            on_click=_set,
            args=(declared,),
        )


def _set(changed: Record) -> None:
    uploads.set_entries(words.with_edit_noted(state.record(), changed))
