"""Observations and their components, with what their panels, reports and specimens say of them."""

from collections import defaultdict
from collections.abc import Iterator

from lfm_core.reading import causes
from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.cells.moments import HOUR
from lfm_core.reading.cells.written_units import accepted_unit
from lfm_core.reading.entries import Entry, Identity, Setting, Status, Version
from lfm_core.reading.limits import check_limit
from lfm_core.reading.messages.catalogue import Meaning
from lfm_core.reading.messages.contents import Contents, note_comments, note_range, note_specimen, note_unit
from lfm_core.reading.messages.fhir.elements import Element
from lfm_core.reading.messages.fhir.resources import Library, Resource
from lfm_core.reading.messages.times import Field, set_draw_time
from lfm_core.reading.text import quoted
from lfm_core.records.units import si_factor

_STATUSES = {
    **dict.fromkeys(("final", "unknown", ""), Status.FINAL),
    **dict.fromkeys(("amended", "corrected"), Status.CORRECTED),
    "preliminary": Status.PRELIMINARY,
    "registered": Status.PENDING,
    "cancelled": Status.CANCELLED,
    "entered-in-error": Status.IN_ERROR,
}
_VOID = ("cancelled", "entered-in-error")
_MEMBERS = {"Observation": "hasMember", "DiagnosticReport": "result"}
# Limits on the work for one observation, which no real file reaches.
_MOST_HOLDERS = 8
_LONGEST_LIST = 200
Holders = dict[Resource, list[Resource]]


def read_observations(contents: Contents, library: Library) -> None:
    """Gather the thyroid results among the Observations and their components."""
    holders = _holders(contents, library)
    for resource in library.of_kind("Observation"):
        for column, part in _parts(resource.element):
            meaning = contents.catalogue.meaning(tuple(part.codes("code")), tuple(part.names("code")))
            if meaning.role != "ignore" and not _is_heading(part):
                _add_result(contents, library, _lineage(resource, holders), column, part, meaning)
            elif meaning.is_nameless:
                unit = next(iter(_units(part.first("valueQuantity"))), "")
                contents.doubt_nameless_test(resource.row, meaning, unit)
        contents.extract.simulated |= "HTEST" in resource.element.texts("meta", "security", "code")


def _holders(contents: Contents, library: Library) -> Holders:
    """The panels and reports that list each observation."""
    holders = defaultdict(list)
    for holder in library.of_kind(*_MEMBERS):
        _check_lists(holder)
        for reference in holder.element.all(_MEMBERS[holder.kind]) if not holder.outdated else ():
            if member := library.resolve(holder, reference, "Observation"):
                holders[member].append(holder)
            elif not (name := reference.text("display")) or mentions_analyte(name):
                contents.doubt(holder.row, causes.MISSING_MEMBER)
    return holders


def _check_lists(holder: Resource) -> None:
    """Limit a report's performers, notes and specimens, since each of its results goes through them."""
    for name, value in holder.element.members.items():
        if isinstance(value, list) and name not in (*_MEMBERS.values(), "contained", "component"):
            check_limit(len(value), _LONGEST_LIST, f"entries under {quoted(name)} in one resource")


def _lineage(resource: Resource, holders: Holders) -> list[Resource]:
    """The observation, and then what holds it, the nearest first. References may run in a circle."""
    lineage = [resource]
    for member in lineage:
        # An observation stands while any report that lists it does.
        listing = holders.get(member, [])[:_MOST_HOLDERS]
        standing = [holder for holder in listing if holder.element.text("status") not in _VOID] or listing
        found = standing or ([member.container] if member.container else [])
        lineage += [holder for holder in dict.fromkeys(found) if holder not in lineage][
            : _MOST_HOLDERS - len(lineage)
        ]
    return lineage


def _parts(observation: Element) -> Iterator[tuple[str, Element]]:
    yield "value", observation
    for number, component in enumerate(observation.all("component"), 1):
        yield f"component {number}", component


def _is_heading(part: Element) -> bool:
    """Whether this is a panel that bears a hormone's name, and leaves the values to its members."""
    return (part.has("hasMember") or part.has("component")) and not _value(part)


def _add_result(
    contents: Contents,
    library: Library,
    lineage: list[Resource],
    column: str,
    part: Element,
    meaning: Meaning,
) -> None:
    """Gather one result. What the observation does not say, it takes from the panels that hold it."""
    resource = lineage[0]
    specimen = _specimen(library, lineage)
    identity = next((found for found in map(library.identity, lineage) if found.number), Identity())
    absent = [f"absent: {name}" for name in part.names("dataAbsentReason") + part.codes("dataAbsentReason")]
    text = _value(part) or next(iter(absent), "")
    result = contents.add_result(resource.row, column, meaning, identity, text, part.codes("interpretation"))
    statuses = [member.element.text("status").lower() for member in lineage if member.kind in _MEMBERS]
    status = next((status for status in statuses if status in _VOID), statuses[0])
    result.status = _STATUSES.get(status, Status.FINAL)
    if status not in _STATUSES:
        result.assumptions += (causes.UNKNOWN_STATUS.about(quote=status),)
    issued = resource.time("issued")
    # Without ids, two equal values in one Bundle are two measurements.
    message = resource.row if resource.address else -resource.bundle
    result.version = Version(resource.address, issued.moment.instant if issued else None, message)
    result.setting = Setting(_laboratory(library, lineage))
    set_draw_time(result, *_time_fields(lineage, specimen))
    start, end = (resource.time("effectivePeriod", side) for side in ("start", "end"))
    if start and end and end.moment.instant - start.moment.instant > HOUR:
        result.assumptions += (causes.LONG_COLLECTION,)
    quantity = (
        part.first("valueQuantity") or part.first("valueRange", "low") or part.first("valueRange", "high")
    )
    note_unit(result, _units(quantity))
    _note_ranges(result, part.all("referenceRange"))
    note_specimen(result, " ".join(specimen.names("type") + specimen.codes("type")))
    notes = [note for member in lineage for note in member.element.texts("note", "text")]
    note_comments(result, notes + specimen.texts("note", "text") + specimen.names("condition"))
    if objection := resource.outdated or _objection(lineage, part, specimen):
        result.skip(objection)


def _objection(lineage: list[Resource], part: Element, specimen: Element) -> str | None:
    """Why a result must not be used. The standard forbids it under a modifier that one does not know."""
    observation = lineage[0].element
    modified = [part, *(member.element for member in lineage)]
    if modifier := next((element for element in modified if element.has("modifierExtension")), None):
        return f"modified by the unknown extension {quoted(modifier.text('modifierExtension', 'url')[-60:])}"
    if observation.has("implicitRules"):
        return "written under rules that are not known"
    if observation.has("focus"):
        return "about somebody or something other than the patient"
    is_unfit = specimen.text("status") in ("unsatisfactory", "entered-in-error")
    return f"the specimen is {specimen.text('status')}" if is_unfit else None


def _specimen(library: Library, lineage: list[Resource]) -> Element:
    for member in lineage:
        if len(references := member.element.all("specimen")) == 1:
            found = library.resolve(member, references[0], "Specimen")
            return found.element if found else Element({})
    return Element({})


def _time_fields(lineage: list[Resource], specimen: Element) -> tuple[list[Field], list[Field]]:
    """The fields that give the time of the draw, and those that give a later one."""
    own, *inherited = (_effective(member) for member in lineage)
    collection = specimen.first("collection")
    collected = collection.text("collectedDateTime") or collection.text("collectedPeriod", "start")
    draws = [own, (collected, "the Specimen")]
    later = [(specimen.text("receivedTime"), "receivedTime")]
    later += [(member.element.text("issued"), "issued") for member in lineage]
    return draws if own[0] or collected else inherited, later


def _effective(resource: Resource) -> Field:
    paths = (
        ("effectiveDateTime",), ("effectiveInstant",), ("effectivePeriod", "start"),
        ("effectivePeriod", "end"), ("effectiveTiming", "event"),
    )  # fmt: skip
    return next(((text, path[0]) for path in paths if (text := resource.element.text(*path))), ("", ""))


def _value(part: Element) -> str:
    if quantity := part.first("valueQuantity"):
        return quantity.text("value") and quantity.text("comparator") + quantity.text("value")
    if part.has("valueRange"):
        low, high = (part.text("valueRange", side, "value") for side in ("low", "high"))
        return f"from {low} to {high}" if low and high else f">{low}" if low else f"<{high}"
    words = part.texts("valueString") + part.texts("valueInteger") + part.names("valueCodeableConcept")
    return next(
        iter(words or [name for name in part.members if name.startswith("value") and part.has(name)]), ""
    )


def _units(quantity: Element) -> list[str]:
    """The spellings of a unit. A code that is not UCUM's says less than the words beside it."""
    code = quantity.text("code")
    words = quantity.text("unit")
    is_ucum = "unitsofmeasure" in (quantity.text("system") or "unitsofmeasure")
    return list(filter(None, (code, words) if is_ucum else (words or code,)))


def _laboratory(library: Library, lineage: list[Resource]) -> str | None:
    for member in lineage:
        for performer in member.element.all("performer")[:_MOST_HOLDERS]:
            found = library.resolve(member, performer, "Organization")
            target = performer.text("reference")
            if found and found.kind == "Organization":
                return found.element.text("name") or performer.text("display") or target or None
            if not found and (not target or "Organization" in target):
                return performer.text("display") or target or performer.text("identifier", "value") or None
    return None


def _note_ranges(result: Entry, ranges: list[Element]) -> None:
    """Give a result the normal range for everybody. A target of treatment is no reference range."""
    normal = [found for found in ranges if _is_normal(found)]
    general = [found for found in normal if not (found.has("age") or found.has("appliesTo"))]
    if len(candidates := general or normal) == 1:
        _note_range(result, candidates[0])
    elif ranges:
        result.assumptions += (
            causes.UNREAD_RANGE.about(cause="none is plainly this patient's normal range"),
        )


def _is_normal(found: Element) -> bool:
    kinds = found.codes("type") or found.names("type")
    return not kinds or any("norm" in kind.lower() for kind in kinds)


def _note_range(result: Entry, found: Element) -> None:
    low, high = (_limit(result, found.first(side)) for side in ("low", "high"))
    is_whole = all(
        (limit is not None) == bool(found.text(side, "value"))
        for limit, side in ((low, "low"), (high, "high"))
    )
    if (low is None and high is None) or not is_whole:
        note_range(result, found.text("text"))
    if not is_whole and result.reference_range is None:
        result.assumptions += (causes.UNREAD_RANGE.about(cause="its unit is not known"),)
    elif is_whole and (low, high) != (None, None):
        result.reference_range = low, high


def _limit(result: Entry, quantity: Element) -> float | None:
    """One end of a range in the result's own unit; None if it is missing or cannot be converted."""
    value = quantity.number("value")
    units = _units(quantity)
    if value is None or not units or not result.unit or result.unit in units:
        return value
    unit, own = (accepted_unit(result.role, written) for written in (units[0], result.unit))
    return value * (si_factor(result.role, unit) / si_factor(result.role, own)) if unit and own else None
