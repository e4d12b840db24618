"""FHIR R4 in JSON: a resource, a Bundle, or one resource a line (NDJSON)."""

import base64
from collections.abc import Iterator
from contextlib import suppress

from lfm_core.errors import InputError
from lfm_core.reading import causes
from lfm_core.reading.containers.decoding import decode
from lfm_core.reading.entries import remark_on
from lfm_core.reading.messages.contents import Contents, Remark
from lfm_core.reading.messages.fhir.elements import Element, parse_json
from lfm_core.reading.messages.fhir.medication import read_medication
from lfm_core.reading.messages.fhir.observations import read_observations
from lfm_core.reading.messages.fhir.resources import Library, Resource
from lfm_core.reading.text import LONGEST_FIELD, any_of, fold
from lfm_core.records.phrases import counted

# The members that hold free text, and those that hold resources of their own.
_PROSE = ("text", "display", "div", "description", "title", "conclusion", "comment")
_PROSE_VALUES = ("valueString", "valueMarkdown", "contentString", "patientInstruction")
_NESTED_RESOURCES = ("contained", "resource")
_STANDING = ("Condition", "MedicationStatement", "MedicationRequest")
_NO = any_of(r"no not none neg\w* false never")
_MOST_NAMES = 10


def is_fhir(start: bytes) -> bool:
    """Whether a file begins as FHIR in JSON does. FHIR in XML is refused."""
    if start.startswith(b"<") and b"http://hl7.org/fhir" in start[:2000]:
        raise InputError("The file is FHIR in XML, which cannot be read. Export it as JSON (_format=json).")
    # Writers that sort their keys put resourceType last, perhaps far from the start.
    return start.startswith((b"{", b"[")) and any(key in start for key in (b'"resourceType"', b'"resource"'))


def read_into(contents: Contents, data: bytes) -> None:
    """Gather the results and the medication of a file, and the free text of its other resources."""
    text, encoding = decode(data)
    library = Library(parse_json(text))
    read_observations(contents, library)
    tests = {entry.row for entry in contents.extract.entries}
    medication = read_medication(contents, library)
    for resource in library.resources:
        is_void = resource.outdated or resource.element.text("status") == "entered-in-error"
        if not is_void and resource.row not in medication:
            contents.remarks += _remarks(library, resource, resource.row in tests)
        name = resource.element.names("code")[:1] or resource.element.names("medicationCodeableConcept")[:1]
        contents.extract.lines[resource.row] = " ".join([resource.kind, *name])[:LONGEST_FIELD]
    _check_whole(contents, library)
    contents.extract.facts["File"] = f"FHIR, {counted(len(library.resources), 'resource')}, {encoding}"
    contents.extract.facts["Layout"] = "one result in each Observation or component; rows count the resources"


def _check_whole(contents: Contents, library: Library) -> None:
    """Point out the signs that an export is not whole."""
    pages = [bundle for bundle in library.bundles if bundle.text("type") in ("searchset", "history")]
    if pages and "next" in pages[-1].texts("link", "relation"):
        contents.doubt(len(library.resources), causes.PAGED)
    for resource in library.of_kind("OperationOutcome"):
        if {"error", "fatal"} & set(resource.element.texts("issue", "severity")):
            contents.doubt(resource.row, causes.SERVER_ERROR)


def _remarks(library: Library, resource: Resource, is_test: bool) -> list[Remark]:
    """The free text of a resource, in which a drug or a pregnancy may be mentioned."""
    element = resource.element
    texts = set(_prose(element.members))
    answers = element.texts("valueString") + element.names("valueCodeableConcept")
    is_denied = element.members.get("valueBoolean") is False or any(_NO.match(fold(text)) for text in answers)
    # A test's name is no mention of a drug, and a question that is answered with no is no statement.
    for name in element.names("code")[:_MOST_NAMES] if is_test or is_denied else ():
        texts = {text.replace(name, "") for text in texts}
    if is_denied and (said := remark_on(" ".join(element.names("code")), "no")):
        texts = {said}
    if not any(texts):
        return []
    is_draw = resource.kind in ("Observation", "DiagnosticReport")
    stamp = resource.time("effectiveDateTime") if is_draw else None
    is_active = resource.kind in _STANDING and "active" in element.texts("status") + element.codes(
        "clinicalStatus"
    )
    identity = library.identity(resource)
    return [
        Remark(resource.row, resource.kind[:40], identity, text, stamp, is_draw or is_active)
        for text in sorted(texts)
    ]


def _prose(value: object, key: str = "") -> Iterator[str]:
    """All the free text in a JSON value, with that of plain-text attachments."""
    if isinstance(value, str) and key in (*_PROSE, *_PROSE_VALUES):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _prose(item, key)
    elif isinstance(value, dict) and key not in _NESTED_RESOURCES:
        attachment = Element(value)
        if "data" in value and attachment.text("contentType").startswith("text/"):
            with suppress(ValueError):
                yield base64.b64decode(attachment.text("data")).decode(errors="replace")
        for name, member in value.items():
            yield from _prose(member, name)
