"""The patients, orders and observations in one message (chapter 7 of the standard)."""

from dataclasses import dataclass, field

from lfm_core.cached import cached_property
from lfm_core.reading import causes
from lfm_core.reading.cells.analytes import mentions_analyte
from lfm_core.reading.cells.meanings import RESULT_TOPICS, Topic, topic_of
from lfm_core.reading.entries import Entry, Identity, Setting, Stamp, Status, Version, remark_on
from lfm_core.reading.messages.catalogue import Meaning
from lfm_core.reading.messages.contents import (
    Contents,
    Remark,
    note_comments,
    note_range,
    note_specimen,
    note_unit,
)
from lfm_core.reading.messages.hl7.segments import Segment, part
from lfm_core.reading.messages.times import Field, parse_time, set_draw_time
from lfm_core.reading.text import quoted, words_of

_RESULT_MESSAGES = ("ORU", "ORF", "OUL", "")
# Table 0085, for OBX-11.
_STATUSES = {
    **dict.fromkeys("FABV", Status.FINAL),
    **dict.fromkeys("PRS", Status.PRELIMINARY),
    **dict.fromkeys("IO", Status.PENDING),
    **dict.fromkeys("XN", Status.CANCELLED),
    **dict.fromkeys("DW", Status.WITHDRAWN),
    "C": Status.CORRECTED,
    "U": Status.CONFIRMED,
}
# Table 0123, for OBR-25, which holds for the results that have no status of their own.
_ORDER_STATUSES = {
    **dict.fromkeys(("F", ""), Status.FINAL),
    **dict.fromkeys("PRAM", Status.PRELIMINARY),
    **dict.fromkeys("IOSN", Status.PENDING),
    **dict.fromkeys("XYZ", Status.CANCELLED),
    **dict.fromkeys("DW", Status.WITHDRAWN),
    "C": Status.CORRECTED,
}
# The codes of table 0119 that cancel an order in ORC-1.
_CANCELLATIONS = ("CA", "CR", "OC")
_CODED_TYPES = ("CE", "CWE", "CNE")
_PROSE_TYPES = ("TX", "FT")
_WITHOUT_PROSE = ("MSH", "BHS", "FHS", "PID", "NK1", "IN1", "GT1")
_ON_THE_DRAW = ("NTE", "OBX", "OBR")
# The fields that name a test, where "thyroxine" is no drug.
_TEST_FIELDS = {"OBX": (3, 4), "OBR": (4,)}
# Text with this many words is a comment, whatever its test is called. Shorter text is another test's result.
_FEWEST_WORDS_OF_COMMENT = 4
# No result is ready this soon after its draw.
_SHORTEST_ASSAY_S = 900


@dataclass
class _Order:
    """An OBR with all that belongs to it. Each OBX is followed by its comments."""

    header: Segment
    identity: Identity
    request: Segment
    control: Segment
    specimens: list[Segment]
    observations: list[list[Segment]] = field(default_factory=list)
    comments: list[Segment] = field(default_factory=list)

    @property
    def number(self) -> str:
        """The laboratory's number for the order, or else the requester's."""
        return self.request.get(3) or self.control.get(3) or self.request.get(2)

    @property
    def is_cancelled(self) -> bool:
        return self.control.get(1) in _CANCELLATIONS or self.request.get(25).upper() == "X"

    @property
    def specimen(self) -> Segment:
        """The order's specimen. Of several, nothing says which one a result came from."""
        return self.specimens[0] if len(self.specimens) == 1 else _blank(self.header)

    @cached_property
    def offset_s(self) -> int | None:
        """The header's offset from UTC, which holds for the times that have none."""
        sent = parse_time(self.header.get(7), "MSH-7", self.header.row, "line")
        return sent.moment.offset_s if sent else None

    def time(self, text: str, name: str = "", row: int = 0) -> Stamp | None:
        return parse_time(text, name, row, "line", self.offset_s)


def read_message(contents: Contents, segments: list[Segment], sent: dict[object, list[Entry]]) -> None:
    """Gather one message's entries. `sent` holds each order's results, which a later message may cancel."""
    header = segments[0]
    if header.name == "MSH" and header.get(11) in ("T", "D"):
        contents.doubt(header.row, causes.TEST_MESSAGE)
    for order in _orders(contents, segments):
        earlier = sent.setdefault((order.identity.number, order.number, order.request.get(4)), [])
        if order.is_cancelled and order.number and not order.observations:
            while earlier:
                earlier.pop().status = Status.CANCELLED
        earlier += _results(contents, order)


def _orders(contents: Contents, segments: list[Segment]) -> list[_Order]:
    """The orders of a message. OUL may put the specimen before its orders, and the ORC after the OBR."""
    header = segments[0]
    blank = _blank(header)
    is_control_last = header.get(9) == "OUL" and header.get(9, 2) != "R21"
    is_specimen_first = is_control_last and header.get(9, 2) != "R24"
    orders = [_Order(header, Identity(), blank, blank, [])]
    control = blank
    comments: list[Segment] = []
    for segment in segments[1:]:
        last = orders[-1]
        if segment.name == "PID":
            orders.append(_Order(header, _identity(segment, header), blank, blank, []))
            control = blank
            comments = []
        elif segment.name == "OBR":
            orders.append(
                _Order(header, last.identity, segment, control, last.specimens if is_specimen_first else [])
            )
            control = blank
            comments = orders[-1].comments
        elif segment.name == "ORC" and is_control_last:
            last.control = segment
        elif segment.name == "ORC":
            control = segment
        elif segment.name == "SPM" and is_specimen_first:
            orders.append(_Order(header, last.identity, blank, blank, [segment]))
        elif segment.name == "SPM":
            last.specimens.append(segment)
        elif segment.name == "OBX":
            comments = [segment]
            last.observations.append(comments)
        elif segment.name == "NTE":
            comments.append(segment)
        elif not segment.name:
            contents.doubt(segment.row, causes.STRAY_LINE)
        if segment.name not in _WITHOUT_PROSE and segment.get(2) != "ED":
            contents.remarks.append(_remark(segment, orders[-1]))
    return orders


def _blank(like: Segment) -> Segment:
    return Segment(like.row, "", [], like.syntax)


def _identity(patient: Segment, header: Segment) -> Identity:
    """A PID's patient, by the record number, or else any other number, or else the name."""
    numbers = [parts for number in (3, 2, 4) for parts in patient.repeats(number) if parts[0]]
    chosen = next((parts for parts in numbers if part(parts, 5) in ("MR", "PI")), next(iter(numbers), []))
    name = " ".join(filter(None, (patient.get(5, 2), patient.get(5, 1))))
    if not chosen and not name:
        return Identity(f"unnamed patient in row {patient.row}")
    issuer = part(chosen, 4).strip(patient.syntax.subcomponent)
    birth = patient.get(7)[:8]
    # A bare number means something only to its sender.
    sender = "" if issuer or name or birth else header.text(4)
    return Identity(part(chosen, 1) or name, issuer, name, birth, patient.get(8), sender)


def _remark(segment: Segment, order: _Order) -> Remark:
    """All the text of a segment but the names of tests, as said at the time of its order."""
    skipped = (0, *_TEST_FIELDS.get(segment.name, ()))
    prose = " ".join(text for number, text in enumerate(segment.fields) if text and number not in skipped)
    text = (
        "; ".join(map("; ".join, segment.repeats(3)))
        if segment.name == "NTE"
        else segment.syntax.unescaped(prose)
    )
    stamp = order.time(order.request.get(7), "OBR-7", segment.row)
    return Remark(
        segment.row, segment.name or "the line", order.identity, text, stamp, segment.name in _ON_THE_DRAW
    )


def _results(contents: Contents, order: _Order) -> list[Entry]:
    """The thyroid results of an order, each with the comments that concern it."""
    thyroid = []
    prose = []
    for observation, *comments in order.observations:
        test = observation.components(3)
        # A coded element holds a code and its text, an alternative to both, and the sender's own words.
        codes, names = (tuple(part(test, number) for number in numbers) for numbers in ((1, 4), (2, 5, 9)))
        meaning = contents.catalogue.meaning(codes, names)
        if meaning.role != "ignore":
            thyroid.append((observation, meaning, comments))
            continue
        contents.doubt_nameless_test(observation.row, meaning, observation.get(6))
        if said := remark_on(meaning.label, "" if observation.get(2) == "ED" else _value(observation)):
            stamp = order.time(order.request.get(7), "OBR-7", observation.row)
            contents.remarks.append(Remark(observation.row, "OBX", order.identity, said, stamp, True))
        if observation.get(2) in _PROSE_TYPES and _is_comment(meaning, observation.text(5)):
            prose.append(observation)
    shared = [*(note.text(3) for note in order.comments), *(segment.text(5) for segment in prose)]
    shared += [order.specimen.text(21), order.specimen.text(24)]
    # In a timed test, one order holds several draws of a hormone, each with its own time.
    draws = {(meaning.role, observation.get(14)) for observation, meaning, _ in thyroid}
    is_series = len(draws) > len({role for role, _ in draws})
    results = []
    for observation, meaning, comments in thyroid:
        results.append(result := _result(contents, order, observation, meaning))
        set_draw_time(result, *_time_fields(order, observation, is_series), order.offset_s)
        if result.stamp and observation.get(14) not in ("", result.stamp.text):
            result.assumptions += (causes.PREFERRED_TIME.about(used=result.stamp.column, others="OBX-14"),)
        note_comments(result, [*(note.text(3) for note in comments), *shared])
    for segment in prose:
        if not results and mentions_analyte(segment.text(5)):
            contents.doubt(segment.row, causes.REPORT_IN_WORDS)
    return results


def _is_comment(meaning: Meaning, text: str) -> bool:
    """Whether an observation in text comments on the others, and is not another test's result."""
    if topic_of(words_of(meaning.label), RESULT_TOPICS) in (Topic.REMARK, Topic.FLAG) or meaning.is_nameless:
        return any(map(str.isalpha, text))
    return mentions_analyte(text) or len(text.split()) >= _FEWEST_WORDS_OF_COMMENT


def _result(contents: Contents, order: _Order, observation: Segment, meaning: Meaning) -> Entry:
    """Gather the result in one OBX, apart from its time and comments."""
    header = order.header
    flags = [flag[0] for flag in observation.repeats(8)]
    result = contents.add_result(
        observation.row, "OBX-5", meaning, order.identity, _value(observation), flags
    )
    written = observation.get(11).upper()
    status = _STATUSES.get(written) if written else _ORDER_STATUSES.get(order.request.get(25).upper())
    if status is None:
        result.assumptions += (causes.UNKNOWN_STATUS.about(quote=written or order.request.get(25)),)
    result.status = Status.CANCELLED if order.is_cancelled else status or Status.FINAL
    issued = order.time(order.request.get(22)) or order.time(header.get(7))
    number = order.number and f"{order.number}\n{observation.get(4)}"
    result.version = Version(number, issued.moment.instant if issued else None, header.row)
    laboratory = observation.get(23) or observation.get(15, 2) or observation.get(15) or header.get(4)
    result.setting = Setting(laboratory or None)
    note_unit(result, [observation.get(6, component) for component in (1, 2, 4)])
    note_range(result, observation.text(7))
    note_specimen(result, order.specimen.text(4) or order.request.get(15))
    if header.get(9) not in _RESULT_MESSAGES:
        result.skip(f"in a message of type {quoted(header.get(9))}")
    return result


def _time_fields(order: _Order, observation: Segment, is_series: bool) -> tuple[list[Field], list[Field]]:
    """The fields that give the time of the draw, and those that stand in for it, the nearest first."""
    request = order.request
    own = observation.get(14), "OBX-14"
    collected = order.specimen.get(17).partition(order.header.syntax.subcomponent)[0]
    draws = [(request.get(7), "OBR-7"), (collected, "SPM-17")]
    received = [(order.specimen.get(18), "SPM-18"), (request.get(14), "OBR-14")]
    reported = [(observation.get(19), "OBX-19"), (request.get(22), "OBR-22"), (order.header.get(7), "MSH-7")]
    if is_series and own[0]:
        return [own], []
    fields = [field for field in (own, *draws) if field[0]]
    late = [field for field in fields if _follows_draw(order, field[0], received, reported)]
    sound = [field for field in fields if field not in late]
    # Of two dates for one draw, the later is that of some work in the laboratory.
    return sorted(sound, key=lambda field: field[0][:8]), [
        *received,
        (request.get(6), "OBR-6"),
        *late,
        *reported,
    ]


def _follows_draw(order: _Order, text: str, received: list[Field], reported: list[Field]) -> bool:
    """Whether a time is after the specimen's receipt, or too close to that of the result.

    Many laboratories put the time of the analysis or of sending where the standard wants that of the draw.
    """

    def instants(*texts: str) -> list[int]:
        stamps = filter(None, map(order.time, texts))
        return [stamp.moment.instant for stamp in stamps if stamp.moment.clock_s]

    return any(
        any(time > receipt for receipt in instants(*(field[0] for field in received)))
        or any(
            abs(time - report) < _SHORTEST_ASSAY_S for report in instants(*(field[0] for field in reported))
        )
        for time in instants(text)
    )


def _value(observation: Segment) -> str:
    return " ~ ".join(_one_value(observation.get(2), parts) for parts in observation.repeats(5))


def _one_value(kind: str, parts: list[str]) -> str:
    if kind in _CODED_TYPES:
        return part(parts, 2) or parts[0]
    # A structured number (SN) with a third component is a range, a ratio or a grade such as 2+.
    if any(parts[2:]):
        return "^".join(parts)
    return " ".join(filter(None, parts)).removeprefix("=").strip()
