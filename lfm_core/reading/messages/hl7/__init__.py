"""HL7 version 2 result messages (ORU, ORF and OUL), alone or in batches."""

import re

from lfm_core.reading import causes
from lfm_core.reading.entries import Entry
from lfm_core.reading.messages.contents import Contents
from lfm_core.reading.messages.hl7.results import read_message
from lfm_core.reading.messages.hl7.segments import HEADER, Segment, split_messages
from lfm_core.reading.text import LONGEST_FIELD
from lfm_core.records.phrases import counted

_START = re.compile(rb"(?:#[^\r\n]*+\s++)*+" + HEADER.encode())
_TRAILERS = {"BHS": "BTS", "FHS": "FTS"}
_VALUE_FIELD = 5


def is_hl7(start: bytes) -> bool:
    """Whether a file begins with a header segment, perhaps after lines of comment."""
    return bool(_START.match(start))


def read_into(contents: Contents, data: bytes) -> None:
    """Gather the entries of all the messages in a file."""
    messages, encodings = split_messages(data)
    sent: dict[object, list[Entry]] = {}
    for message in messages:
        read_message(contents, message, sent)
    segments = [segment for message in messages for segment in message]
    _check_whole(contents, segments, data)
    headers = [segment for segment in segments if segment.name == "MSH"]
    versions = {entry.version.message: entry.patient for entry in contents.extract.entries if entry.version}
    if len(versions) > 1 and not any(versions.values()):
        contents.doubt(headers[0].row, causes.NOBODY_NAMED)
    contents.extract.lines = {s.row: s.syntax.field.join(s.fields)[: 2 * LONGEST_FIELD] for s in segments}
    contents.extract.facts["File"] = f"HL7 v2, {counted(len(headers), 'message')}, {encodings}"
    contents.extract.facts["Layout"] = "one result in each OBX segment; rows are the lines of the file"


def _check_whole(contents: Contents, segments: list[Segment], data: bytes) -> None:
    """Point out the signs that a file is not whole."""
    if segments and (_is_cut_off(segments, data) or _lacks_trailer(segments, data)):
        contents.doubt(segments[-1].row, causes.CUT_OFF)
    count = 0
    for segment in segments:
        count = 0 if segment.name == "BHS" else count + (segment.name == "MSH")
        if segment.name == "BTS" and segment.get(1).lstrip("0") not in ("", str(count)):
            contents.doubt(segment.row, causes.BATCH_COUNT)
        elif segment.name == "DSC":
            contents.doubt(segment.row, causes.CONTINUED)


def _is_cut_off(segments: list[Segment], data: bytes) -> bool:
    """Whether the last line stops in a value, or short. That it only lacks its line end is common."""
    *earlier, last = segments
    if last.name != "OBX" or data.rstrip(b"\0 \x1a").endswith((b"\r", b"\n", b"\x1c")):
        return False
    shortest = min((len(segment.fields) for segment in earlier if segment.name == "OBX"), default=0)
    return len(last.fields) <= _VALUE_FIELD + 1 or len(last.fields) < shortest


def _lacks_trailer(segments: list[Segment], data: bytes) -> bool:
    names = {segment.name for segment in segments}
    is_open_frame = data.startswith(b"\x0b") and data.rfind(b"\x0b") > data.rfind(b"\x1c")
    return is_open_frame or any(start in names and end not in names for start, end in _TRAILERS.items())
