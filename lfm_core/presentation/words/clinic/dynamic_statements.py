"""A TRH test and a nocturnal surge in plain words, with the published figures one step away."""

import operator
from collections.abc import Callable
from decimal import ROUND_DOWN, Context

from lfm_core.clinical.dynamic import surge as published
from lfm_core.clinical.dynamic.late_response import curve_peak_h, is_late
from lfm_core.clinical.dynamic.surge import Surge
from lfm_core.clinical.dynamic.trh_test import PUBLISHED_FOLD, Evidence, TrhTest
from lfm_core.clinical.fit.profile import Profile
from lfm_core.clinical.history.circumstances import Stage
from lfm_core.presentation.words.parts import Statement, Table
from lfm_core.presentation.words.wording import CENSORING_SIGNS, from_to, number, signed_percent
from lfm_core.records.clock import clock_text
from lfm_core.records.record import Record

EVIDENCE_WORDS = {
    Evidence.DECLARED: "The injection was declared",
    Evidence.RISE: "The injection is inferred from TSH's steep rise",
    Evidence.TIMING: "The injection is inferred from the times of the draws alone",
}
BEYOND_LIMIT = "not known"
TEST_NORM = f"Euthyroid people averaged {PUBLISHED_FOLD}-fold (Spencer et al. 1993). That is no cut-off."
CHILDRENS_SURGE = (
    f"In 96 children it averaged {published.PUBLISHED_MEAN} %, with limits of "
    f"{from_to(*published.PUBLISHED_LIMITS)} % (Rose and Nisula 1989)."
)


def response_sentence(test: TrhTest, unit: str) -> str:
    """Describe the response to TRH for a result's opening."""
    basal = _sample(test, 0)
    peak = _sample(test, test.peak_position)
    after = "If TRH was given, as the timing suggests," if test.evidence is Evidence.TIMING else "After TRH,"
    if not test.has_risen:
        return f"{after} TSH did not clearly rise: it was {basal} {unit} before and at most {peak} after."
    return f"{after} TSH rose from {basal} to {peak} {unit} at {_peak_minutes(test)}."


def trh_test_statements(test: TrhTest, profile: Profile | None, stage: Stage) -> list[Statement]:
    """List a TRH test's findings. `profile` is the curve through it, if there is one to rely on."""
    norm = TEST_NORM if stage is Stage.ADULT else ""
    if not test.has_risen:
        return [Statement("tsh", "TSH shows no clear response", more=norm)]
    digits = 2 if (test.fold or 0) < 100 else 3
    fold = _against_basal(test, operator.truediv, digits)
    headline = "TSH rose" if fold == BEYOND_LIMIT else f"TSH rose {fold}-fold"
    found = [Statement("tsh", headline, "" if test.delayed else _timing(test), norm)]
    if test.delayed:
        detail = "TSH is higher at 60 min than at 20 or 30."
        more = "Injected TRH is gone by then, so the delay is the pituitary's."
        found.append(Statement("tsh", "The response is delayed", detail, more))
    if profile is not None and not is_late(profile, [test]):
        minutes = round(60 * curve_peak_h(profile, test))
        more = (
            "Measured in blood, injected TRH peaks at 2 min and halves every 6.5 min. "
            "The estimate includes the pituitary's own delay."
        )
        found.append(
            Statement("trh", f"The estimate of TRH peaks {minutes} min after the injection", "", more)
        )
    return found


def trh_test_table(test: TrhTest, unit: str) -> Table:
    """Give a TRH test's figures, and say when the injection is taken to have been given."""
    area = test.incremental_auc
    rows = [
        [f"Basal and peak TSH ({unit})", f"{_sample(test, 0)} and {_sample(test, test.peak_position)}"],
        [f"Rise ({unit})", _against_basal(test, operator.sub)],
        [
            f"Area above basal, to {test.minutes[-1]:.0f} min (mIU·min/L)",
            BEYOND_LIMIT if area is None else number(area, 4),
        ],
    ]
    wait_minutes = round(60 * (test.injection_h - test.series.time_h[0]))
    when = f"{wait_minutes} min after" if wait_minutes else "right after"
    known = [row for row in rows if row[1] != BEYOND_LIMIT]
    return Table("TRH test", [], known, f"{EVIDENCE_WORDS[test.evidence]}, {when} the basal sample.")


def night_sentence(surge: Surge, unit: str) -> str:
    """Describe a surge test's night for a result's opening."""
    nadir = number(surge.nadir)
    peak = number(surge.peak)
    if surge.is_clear:
        return f"TSH rose from {nadir} {unit} by day to {peak} at night."
    return f"TSH was {nadir} {unit} at its lowest by day, and no more than {peak} at night."


def surge_size(surge: Surge) -> str:
    return signed_percent(surge.percent).removeprefix("+")


def surge_statement(surge: Surge, stage: Stage) -> Statement:
    """State the nocturnal surge. The published limits are a child's, so only a child has them on show."""
    if surge.is_clear:
        headline = f"The nocturnal surge of TSH is {surge_size(surge)}"
    else:
        headline = "TSH did not clearly rise at night"
    method = "The surge is the rise from the lowest three-hour mean by day to the highest by night."
    if stage is Stage.CHILD and surge.is_clear:
        return Statement("tsh", headline, CHILDRENS_SURGE, method)
    return Statement("tsh", headline, "", f"{method} {CHILDRENS_SURGE} We know of no limits for adults.")


def surge_table(record: Record, surge: Surge, unit: str) -> Table:
    """Give the nadir and the peak with their hours."""

    def hours(span: tuple[float, float]) -> str:
        return from_to(*span, lambda time_h: clock_text((record.start_clock_h or 0.0) + time_h))

    rows = [
        [f"Lowest by day ({unit})", f"{number(surge.nadir)}, {hours(surge.nadir_span)}"],
        [f"Highest by night ({unit})", f"{number(surge.peak)}, {hours(surge.peak_span)}"],
    ]
    gap = ", across a missed draw" if surge.skips_a_draw else ""
    return Table("TSH by day and night", [], rows, f"Each is the mean of three hourly samples{gap}.")


def _against_basal(test: TrhTest, compare: Callable[[float, float], float], digits: int = 3) -> str:
    """Compare the peak with the basal level. With an assay's limit, give the least that it can be."""
    size = compare(test.series.tsh[test.peak_position], test.series.tsh[0])
    if test.fold is not None:
        return number(size, digits)
    if not test.has_risen or test.series.censoring[0] > 0:
        return BEYOND_LIMIT
    least = Context(prec=2, rounding=ROUND_DOWN).create_decimal(number(size, 9))
    return f"more than {least.normalize():f}"


def _timing(test: TrhTest) -> str:
    if test.peak_position == len(test.minutes) - 1:
        return f"It is highest in the last sample, at {_peak_minutes(test)}, so the true peak may be later."
    return f"It peaked at {_peak_minutes(test)}."


def _sample(test: TrhTest, position: int) -> str:
    return CENSORING_SIGNS[test.series.censoring[position]] + number(test.series.tsh[position])


def _peak_minutes(test: TrhTest) -> str:
    return f"{test.minutes[test.peak_position]:.0f} min"
