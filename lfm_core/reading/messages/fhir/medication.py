"""Statements, orders and administrations of thyroid drugs, as entries with an amount, a start and an end."""

import math
from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from lfm_core.reading import causes
from lfm_core.reading.cells.drugs import drugs_named
from lfm_core.reading.cells.moments import DAY
from lfm_core.reading.cells.numbers import Number
from lfm_core.reading.entries import AmountKind, Period, Stamp, stamp_at
from lfm_core.reading.messages.contents import Contents
from lfm_core.reading.messages.fhir.dosage import Amount, Product, course_days, daily_amount, dose_micrograms
from lfm_core.reading.messages.fhir.elements import Element
from lfm_core.reading.messages.fhir.resources import Library, Resource
from lfm_core.reading.messages.times import parse_time
from lfm_core.reading.text import quoted

_KINDS = ("MedicationStatement", "MedicationRequest", "MedicationAdministration")
_ATC = {
    "H03AA01": ["levothyroxine"],
    "H03AA02": ["liothyronine"],
    "H03AA03": ["levothyroxine", "liothyronine"],
    "H03AA05": ["levothyroxine", "liothyronine"],
    "H03BA02": ["propylthiouracil"],
    "H03BB01": ["carbimazole"],
    "H03BB02": ["methimazole"],
    "H03BB52": ["methimazole"],
}
_NEVER_TAKEN = ("entered-in-error", "cancelled", "draft", "intended", "not-done")
_MERE_INTENTS = ("proposal", "option", "plan")
_ENDED = ("completed", "stopped")
_TAKEN = ("active", "in-progress", "unknown", "not-taken", "", *_ENDED)
_LONGEST_COURSE_DAYS = 40_000
_MOST_NAMES = 20


class _Statement(NamedTuple):
    """What one resource says of a drug for one time."""

    schedule: AmountKind
    amount: Amount
    start: Stamp | None
    period: Period = Period()


def read_medication(contents: Contents, library: Library) -> set[int]:
    """Gather the thyroid drugs. Gives the rows of the resources that are thereby accounted for."""
    products: dict[Resource | None, Product] = {}
    rows = set()
    for resource in library.of_kind(*_KINDS):
        reference = resource.element.first("medicationReference")
        medication = library.resolve(resource, reference, "Medication")
        if medication is None or medication not in products:
            products[medication] = _product(
                resource.element, medication.element if medication else Element({})
            )
        product = products[medication]
        product = product._replace(names=product.names or reference.texts("display"))
        if resource.outdated or _read(contents, library, resource, product):
            rows |= {resource.row, medication.row if medication else resource.row}
    return rows


def _product(element: Element, medication: Element) -> Product:
    concepts = element.all("medicationCodeableConcept") + medication.all("code")
    concepts += medication.all("ingredient", "itemCodeableConcept")
    names = [name for concept in concepts for name in concept.names()]
    names += medication.texts("ingredient", "itemReference", "display")
    codes = [code for concept in concepts for code in concept.codes()]
    active = [part for part in medication.all("ingredient") if part.members.get("isActive") is not False]
    strength = active[0].first("strength") if len(active) == 1 else Element({})
    return Product(names[:_MOST_NAMES], codes[:_MOST_NAMES], strength)


def _read(contents: Contents, library: Library, resource: Resource, product: Product) -> bool:
    """Gather the entries of one resource. Gives whether it is about a thyroid drug."""
    element = resource.element
    identity = library.identity(resource)
    drugs = [drug for name in product.names for drug in drugs_named(name)]
    drugs = list(dict.fromkeys(drugs + [drug for code in product.codes for drug in _ATC.get(code, [])]))
    if not drugs:
        # Any other ATC code shows that the drug is none of ours.
        if not product.names and not any(code[:1].isalpha() and len(code) == 7 for code in product.codes):
            contents.doubt_patient(resource.row, identity, causes.NAMELESS_DRUG)
        return False
    if marking := _marking(element):
        not_taken = causes.NOT_TAKEN.about(drug=" and ".join(drugs), marking=quoted(marking))
        contents.doubt_patient(resource.row, identity, not_taken)
        return True
    is_unsure = len(drugs) > 1 or element.text("status") not in _TAKEN or element.has("modifierExtension")
    for schedule, amount, start, period in _statements(resource, product):
        for drug in drugs:
            entry = contents.add(resource.row, resource.kind, drug, drug, drug, identity)
            entry.schedule = AmountKind.DAILY if is_unsure and schedule is AmountKind.SINGLE else schedule
            entry.unit = "µg" if entry.schedule is AmountKind.SINGLE else "µg/day"
            entry.stamp = start
            entry.period = period
            if amount.micrograms is not None and not is_unsure:
                entry.text = f"{amount.micrograms:.7g} {entry.unit}"
                entry.number = Number(amount.micrograms, unit="µg")
                entry.words = amount.words
                entry.assumptions = (causes.NO_FREQUENCY,) if amount.lacks_frequency else ()
    return True


def _marking(element: Element) -> str | None:
    """What shows that a drug was only thought of, or is there by mistake."""
    if element.has("doNotPerform"):
        return "doNotPerform"
    # A "plan" that the patient reported is how some servers list what is being taken.
    is_reported = element.has("reportedBoolean") or element.has("reportedReference")
    markings = element.text("status"), "" if is_reported else element.text("intent")
    return next((marking for marking in markings if marking in (*_NEVER_TAKEN, *_MERE_INTENTS)), None)


def _statements(resource: Resource, product: Product) -> Iterator[_Statement]:
    """What a resource says: a dose that was given, or a daily amount for each step of a course."""
    element = resource.element
    if resource.kind == "MedicationAdministration":
        stamp = resource.time("effectiveDateTime") or resource.time("effectivePeriod", "start")
        micrograms = dose_micrograms(element.first("dosage"), element.first("dosage", "dose"), product)
        is_timed = stamp and stamp.moment.clock_s is not None
        if is_timed and micrograms and element.text("status") == "completed":
            yield _Statement(AmountKind.SINGLE, Amount(micrograms), stamp)
        else:
            yield _Statement(AmountKind.DAILY, Amount(), stamp)
        return
    # Instructions with the same dates are taken together; a tapering course gives each step its own.
    steps: dict[str, list[Element]] = {}
    dosages = element.all("dosage") + element.all("dosageInstruction")
    for dosage in dosages:
        if dosage.first("timing").has("event") and not dosage.first("timing").has("repeat"):
            yield from _at_events(resource, dosage, product)
        else:
            steps.setdefault(str(dosage.first("timing", "repeat", "boundsPeriod").members), []).append(dosage)
    for together in steps.values() if dosages else [[]]:
        amount = Amount(0.0) if element.text("status") == "not-taken" else daily_amount(together, product)
        yield _dated(resource, amount, together[0].first("timing") if together else Element({}))


def _at_events(resource: Resource, dosage: Element, product: Product) -> Iterator[_Statement]:
    """A dose at each listed time, or for the whole day of an event that has no time of day."""
    amount = Amount(dose_micrograms(dosage, dosage.first("doseAndRate", "doseQuantity"), product))
    for text in dosage.texts("timing", "event"):
        stamp = parse_time(text, "event", resource.row, "resource")
        if stamp and stamp.moment.clock_s is not None and amount.micrograms:
            yield _Statement(AmountKind.SINGLE, amount, stamp)
        else:
            yield _Statement(AmountKind.CHANGE, amount if stamp else Amount(), stamp, Period(stamp))


def _dated(resource: Resource, amount: Amount, timing: Element) -> _Statement:
    """An amount with its dates. An order's validity is only the time in which it may be dispensed."""
    status = resource.element.text("status")
    days = course_days(timing)
    has_ended = status in _ENDED or timing.first("repeat").has("count")
    noted = resource.time("effectiveDateTime")
    start = (
        resource.time("repeat", "boundsPeriod", "start", within=timing)
        or resource.time("event", within=timing)
        or resource.time("effectivePeriod", "start")
        or resource.time("dispenseRequest", "validityPeriod", "start")
        or resource.time("authoredOn")
        or (noted if has_ended or days else None)
    )
    end = resource.time("repeat", "boundsPeriod", "end", within=timing) or resource.time(
        "effectivePeriod", "end"
    )
    if start is None:
        stamp = None if end or has_ended else noted or resource.time("dateAsserted")
        return _Statement(AmountKind.DAILY, amount, stamp, Period(end, has_ended=has_ended))
    if end := end or _last_day(start, days):
        if end.moment.instant + (DAY if end.moment.clock_s is None else 0) <= start.moment.instant:
            return _Statement(AmountKind.DAILY, Amount(), start)
        return _Statement(AmountKind.CHANGE, amount, start, Period(end))
    expiry = resource.time("dispenseRequest", "validityPeriod", "end") if status == "completed" else None
    return _Statement(AmountKind.CHANGE, amount, start, Period(expiry, False, has_ended))


def _last_day(start: Stamp, days: float | None) -> Stamp | None:
    first = start.moment.day and start.moment.day.to_date()
    if not (first and days and 0 < days < _LONGEST_COURSE_DAYS and first.year < 9_000):
        return None
    last = first + timedelta(math.ceil(round(days, 6)) - 1)
    return stamp_at(last, last.isoformat(), start.row, "timing", start.row_word)
