"""The patients, orders and observations in one message (chapter 7 of the standard)."""

from dataclasses import dataclass, field

from lfm_core.cached import cached_property
from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.messages.catalogue import Meaning
from lfm_core.reading.messages.contents import Contents, Remark, Result, ResultStatus, unread
from lfm_core.reading.messages.details import note_flags, note_other_test, note_range, note_specimen
from lfm_core.reading.messages.hl7.segments import Segment, part
from lfm_core.reading.messages.people import Person, traits
from lfm_core.reading.messages.times import Time, draw_time, parse_time
from lfm_core.reading.text import quoted

_RESULT_MESSAGES = ("ORU", "ORF", "")
# Table 0085, for OBX-11.
_STATES = {
    **dict.fromkeys("FABV", ResultStatus.FINAL),
    **dict.fromkeys("PRS", ResultStatus.PRELIMINARY),
    **dict.fromkeys("IO", ResultStatus.PENDING),
    **dict.fromkeys("XN", ResultStatus.CANCELLED),
    **dict.fromkeys("DW", ResultStatus.DELETED),
    "C": ResultStatus.CORRECTED,
    "U": ResultStatus.CONFIRMED,
}
# Table 0123, for OBR-25, and the codes of table 0119 that cancel an order in ORC-1.
_ORDER_STATES = {
    "P": ResultStatus.PRELIMINARY,
    "R": ResultStatus.PRELIMINARY,
    "C": ResultStatus.CORRECTED,
    "X": ResultStatus.CANCELLED,
}
_CANCELLATIONS = ("CA", "CR", "OC")
_CODED_TYPES = ("CE", "CWE", "CNE")
_PROSE_TYPES = ("TX", "FT")
_WITHOUT_PROSE = ("MSH", "BHS", "FHS", "PID", "NK1", "IN1", "GT1")
# The fields that name a test, where "thyroxine" is no drug.
_TEST_FIELDS = {"OBX": (3, 4), "OBR": (4,)}


@dataclass
class _Order:
    """An OBR with all that belongs to it. Each OBX is followed by its comments."""

    person: Person | None
    request: Segment
    is_cancelled: bool = False
    common: str = ""
    observations: list[list[Segment]] = field(default_factory=list)
    comments: list[Segment] = field(default_factory=list)
    specimens: list[Segment] = field(default_factory=list)

    @property
    def number(self) -> str:
        """The laboratory's number for the order, or else the requester's."""
        return self.request.get(3) or self.common or self.request.get(2)

    @property
    def state(self) -> ResultStatus:
        return (
            ResultStatus.CANCELLED
            if self.is_cancelled
            else _ORDER_STATES.get(self.request.get(25), ResultStatus.FINAL)
        )

    @cached_property
    def specimen(self) -> Segment:
        """Of several specimens, nothing says which one a result came from."""
        return self.specimens[0] if len(self.specimens) == 1 else _blank(self.request)


def read_message(contents: Contents, segments: list[Segment], sent: dict[object, list[Result]]) -> None:
    """`sent` holds each order's results so far, as a later message may cancel it without listing them."""
    header = segments[0]
    if header.name == "MSH" and header.get(11) in ("T", "D"):
        message = "the sender marks the message as one for training or debugging, so it may be made up."
        contents.doubt(header.row, None, "not_understood", message, "test_message")
    for order in _orders(contents, segments):
        results = _results(contents, header, order)
        contents.results += results
        earlier = sent.setdefault(
            (order.person and order.person.number, order.number, order.request.get(4)), []
        )
        if order.state is ResultStatus.CANCELLED and order.number and not order.observations:
            while earlier:
                earlier.pop().state = ResultStatus.CANCELLED
        earlier += results


def _orders(contents: Contents, segments: list[Segment]) -> list[_Order]:
    header, blank = segments[0], _blank(segments[0])
    orders, control = [_Order(None, blank)], blank
    comments: list[Segment] = []
    for segment in segments[1:]:
        if segment.name == "PID":
            orders.append(_Order(_person(segment, header), blank))
            control, comments = blank, []
        elif segment.name == "ORC":
            control = segment
        elif segment.name == "OBR":
            orders.append(
                _Order(orders[-1].person, segment, control.get(1) in _CANCELLATIONS, control.get(3))
            )
            control, comments = blank, orders[-1].comments
        elif segment.name == "OBX":
            orders[-1].observations.append(comments := [segment])
        elif segment.name == "SPM":
            orders[-1].specimens.append(segment)
        elif segment.name == "NTE":
            comments.append(segment)
        elif not segment.name:
            message = f"{quoted(segment.text(1))} is not an HL7 segment, and was passed over."
            contents.doubt(segment.row, None, "not_understood", message, "stray_line")
        _add_remark(contents, segment, orders[-1])
    return orders


def _blank(like: Segment) -> Segment:
    return Segment(like.row, "", [], like.syntax)


def _person(patient: Segment, header: Segment) -> Person:
    """By the record number, or else any other number, or else the name."""
    numbers = [parts for number in (3, 2, 4) for parts in patient.repeats(number) if parts[0]]
    chosen = next((parts for parts in numbers if part(parts, 5) in ("MR", "PI")), next(iter(numbers), []))
    name = " ".join(filter(None, (patient.get(5, 2), patient.get(5, 1))))
    authority, birth = part(chosen, 4).strip(patient.syntax.subcomponent), patient.get(7)[:8]
    known = traits(name=name, birth=birth, sex=patient.get(8) if patient.get(8) in ("F", "M") else "")
    if not chosen and not name:
        return Person(f"unnamed patient in row {patient.row}")
    # A bare number means something only to its sender.
    return Person(
        part(chosen, 1) or name,
        authority,
        known | traits(sender="" if authority or name or birth else header.text(4)),
    )


def _add_remark(contents: Contents, segment: Segment, order: _Order) -> None:
    if segment.name in _WITHOUT_PROSE or segment.get(2) == "ED":
        return
    prose = [
        text
        for number, text in enumerate(segment.fields)
        if number not in (0, *_TEST_FIELDS.get(segment.name, ()))
    ]
    text = (
        segment.text(3) if segment.name == "NTE" else segment.syntax.unescaped(" ".join(filter(None, prose)))
    )
    time = parse_time(order.request.get(7), "OBR-7")
    contents.remarks.append(Remark(segment.row, segment.name or "the line", order.person, text, time))


def _results(contents: Contents, header: Segment, order: _Order) -> list[Result]:
    results, prose = [], []
    for observation, *comments in order.observations:
        meaning = _meaning(contents, observation.components(3))
        if meaning.role != "ignore":
            results.append(_result(header, order, observation, meaning))
            results[-1].comments += [comment.text(3) for comment in comments]
            continue
        note_other_test(contents, observation.row, meaning, observation.get(6))
        contents.remarks.append(Remark(observation.row, "OBX-3", order.person, meaning.label))
        prose += [observation] * (observation.get(2) in _PROSE_TYPES)
    if results:
        _add_shared(results, order, prose)
    else:
        _note_reports_in_words(contents, prose)
    return results


def _meaning(contents: Contents, test: list[str]) -> Meaning:
    """A coded element holds a code and its text, an alternative to both, and the sender's own words."""
    codes, names = (tuple(part(test, number) for number in numbers) for numbers in ((1, 4), (2, 5, 9)))
    return contents.catalogue.meaning(codes, names)


def _add_shared(results: list[Result], order: _Order, prose: list[Segment]) -> None:
    comments = [comment.text(3) for comment in order.comments] + [segment.text(5) for segment in prose]
    comment = " ".join([*comments, order.specimen.text(21), order.specimen.text(24)])
    specimen = order.specimen.text(4) or order.request.get(15)
    for result in results:
        result.comments.append(comment)
        note_specimen(result, specimen)
    _accept_series(results)


def _note_reports_in_words(contents: Contents, prose: list[Segment]) -> None:
    for segment in prose:
        if mentions_analyte(segment.text(5)):
            message = "a report in running text names a thyroid hormone. No result was read from it."
            contents.doubt(segment.row, None, "not_understood", message, "report_in_words")


def _result(header: Segment, order: _Order, observation: Segment, meaning: Meaning) -> Result:
    status, sent = observation.get(11).upper(), parse_time(header.get(7), "MSH-7")
    offset = sent and sent.offset
    time, doubts = draw_time(*_time_fields(header, order, observation), offset)
    if status and status not in _STATES:
        doubts.append(unread(f"the status {quoted(status)} is not known. The result was used.", "status"))
    unit = observation.components(6)
    result = Result(
        observation.row,
        "OBX-5",
        meaning,
        order.person,
        _value(observation),
        tuple(dict.fromkeys(filter(None, (part(unit, 1), part(unit, 2), part(unit, 4))))),
        time,
        ResultStatus.CANCELLED if order.state is ResultStatus.CANCELLED else _STATES.get(status, order.state),
        identity=order.number and f"{order.number}\n{observation.get(4)}",
        issued=_issued(order, sent),
        message=header.row,
        laboratory=observation.get(23)
        or observation.get(15, 2)
        or observation.get(15)
        or header.get(4)
        or None,
        doubts=doubts,
        left_out=None
        if header.get(9) in _RESULT_MESSAGES
        else f"in a message of type {quoted(header.get(9))}",
    )
    note_flags(result, [flag[0] for flag in observation.repeats(8)])
    note_range(result, observation.text(7))
    return result


def _issued(order: _Order, sent: Time | None) -> Time | None:
    return parse_time(order.request.get(22), "OBR-22", sent and sent.offset) or sent


def _time_fields(
    header: Segment, order: _Order, observation: Segment
) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Those that give the time of the draw, and those that give a later one."""
    request, own = order.request, (observation.get(14), "OBX-14")
    collected = order.specimen.get(17).partition(header.syntax.subcomponent)[0]
    draws = [(request.get(7), "OBR-7"), (collected, "SPM-17")]
    later = [(order.specimen.get(18), "SPM-18"), (request.get(14), "OBR-14"), (observation.get(19), "OBX-19")]
    later += [(request.get(22), "OBR-22"), (header.get(7), "MSH-7")]
    # Many laboratories put the time of the analysis in OBX-14, against the standard.
    if own[0] in (observation.get(19), request.get(22)):
        return draws, later
    return [own, *draws], later


def _accept_series(results: list[Result]) -> None:
    """In a timed test, one order holds several draws, and their times rightly differ from the order's."""
    draws = {(result.meaning.role, result.time and result.time.when) for result in results}
    if len(draws) > len({role for role, _ in draws}):
        for result in results:
            result.doubts = [doubt for doubt in result.doubts if doubt.reason != "times_differ"]


def _value(observation: Segment) -> str:
    return " ~ ".join(_one_value(observation.get(2), parts) for parts in observation.repeats(5))


def _one_value(kind: str, parts: list[str]) -> str:
    if kind in _CODED_TYPES:
        return part(parts, 2) or parts[0]
    # A structured number (SN) with a third component is a range, a ratio or a grade such as 2+.
    if any(parts[2:]):
        return "^".join(parts)
    return " ".join(filter(None, parts)).removeprefix("=").strip()
