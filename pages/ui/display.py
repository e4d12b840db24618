"""The menu for the laboratory's ranges and the units. They change what is shown, and no estimate."""

from collections.abc import Sequence

import streamlit as st

from lfm_core.clinical.history.ranges import Limits, Source, range_at
from lfm_core.clinical.result import PatientResult
from lfm_core.errors import InputError
from lfm_core.presentation.words.units import Units
from lfm_core.presentation.words.wording import number
from lfm_core.records.hormones import HORMONES, LABELS
from pages.ui import state
from pages.ui.text import plain

UNITS = {"file": "As in the file", "si": "pmol/L", "conventional": "ng/dL and pg/mL"}
UNITS_KEY = "display units"


def ranges_menu(data: state.Dataset, results: Sequence[PatientResult], units: Units) -> None:
    """Offer a range for each hormone of these `results`, which are those of `data` that are on show."""
    settings = state.session().settings_for(data)
    measured = {hormone for result in results for hormone in result.analysis.record.measured}
    label = "Enter the laboratory's ranges" if any(map(_lacks_a_range, results)) else "Ranges and units"
    # The key changes with the ranges, which closes the menu once they are taken.
    key = f"ranges {id(data)} {settings.user_ranges}"
    with st.popover(label, icon=":material/straighten:", type="tertiary", key=key), st.container(width=360):
        with st.form(f"{key} form", border=False):
            typed = {
                hormone: _range_inputs(hormone, settings.user_ranges.get(hormone), units)
                for hormone in HORMONES
                if hormone in measured
            }
            whom = "this patient" if len(data.records) == 1 else f"all {len(data.records):,} patients here"
            st.caption(f"They apply to {whom}, wherever the file prints no range of its own.")
            if st.form_submit_button("Use these ranges", type="primary"):
                _set_ranges(data, typed, units)
        st.session_state[UNITS_KEY] = settings.units
        st.radio(
            "Units",
            UNITS,
            format_func=UNITS.__getitem__,
            key=UNITS_KEY,
            on_change=lambda: state.set_display(st.session_state[UNITS_KEY], settings.user_ranges, data),
            horizontal=True,
        )


def _lacks_a_range(result: PatientResult) -> bool:
    """Whether any level has only a generic range, or none although one could be given."""
    analysis = result.analysis
    ranges = (
        range_at(analysis, visit, hormone)
        for visit in result.findings.visits
        for hormone in visit.levels
        if hormone not in analysis.record.from_total
    )
    return any(found is None or found.source is Source.GENERIC for found in ranges)


def _range_inputs(hormone: str, given: Limits | None, units: Units) -> list[float | None]:
    """Ask for both ends, in the unit that is shown. No generic range is filled in as the user's."""
    shown = [float(number(limit * units.factor(hormone), 6)) for limit in given] if given else [None, None]
    return [
        column.number_input(f"{LABELS[hormone]} {word} ({units.name(hormone)})", 0.0, None, limit, 0.1, "%g")
        for column, word, limit in zip(st.columns(2), ("from", "to"), shown, strict=True)
    ]


def _set_ranges(data: state.Dataset, typed: dict[str, list[float | None]], units: Units) -> None:
    settings = state.session().settings_for(data)
    ranges = {hormone: limits for hormone, limits in settings.user_ranges.items() if hormone not in typed}
    try:
        for hormone, (low, high) in typed.items():
            if low is not None and high is not None:
                ranges[hormone] = low / units.factor(hormone), high / units.factor(hormone)
            elif low is not None or high is not None:
                raise InputError(
                    f"The range of {LABELS[hormone]} has only one end. Give both, or empty both."
                )
        state.set_display(settings.units, ranges, data)
    except InputError as error:
        st.error(plain(error))
    else:
        st.rerun()
