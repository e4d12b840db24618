"""The syntax of HL7 v2: framing, character sets, delimiters and escapes (chapter 2 of the standard).

The `hl7` package is not used, as it writes fields that it cannot unescape to the log, and expands a count in
a formatting escape to any size.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from lfm_core.reading.containers.decoding import decode
from lfm_core.reading.limits import MAX_CELLS, check_limit
from lfm_core.reading.text import listing

MAX_SEGMENTS = 500_000
_LONGEST_JOINED = 100_000
# A header declares the delimiters: one for fields, then two to five more, and then the first again.
_SIGN = r"[!-/:-@\[-`{-~]"
HEADER = rf"\x0b?(?:MSH|BHS|FHS)(?P<field>{_SIGN})(?P<others>(?:(?!(?P=field)){_SIGN}){{2,5}})(?P=field)"
_HEADER = re.compile(HEADER.encode())
_LINE_END = re.compile(rb"\r\n|\r|\n")
_NAME = re.compile(r"[A-Z][A-Z0-9]{2}")
_FRAMING = b"\x0b\x1c\x1a\x00"
# Table 0211.
_CHARACTER_SETS = {
    "8859/1": "cp1252", "UNICODE UTF-8": "utf-8", "UTF-8": "utf-8", "ISO IR87": "iso2022_jp",
    "ISO IR159": "iso2022_jp_2", "ISO IR14": "shift_jis", "GB 18030-2000": "gb18030", "KS X 1001": "euc_kr",
    "BIG-5": "big5", **{f"8859/{part}": f"iso8859-{part}" for part in (*range(2, 10), 15)},
}  # fmt: skip


class Syntax(NamedTuple):
    """The delimiters and the encoding that a header declares."""

    field: str
    component: str
    repeat: str
    escape: str
    subcomponent: str
    encoding: str

    def unescaped(self, text: str) -> str:
        """The text with its escapes resolved. A lone escape character, as in a path, is kept."""
        if self.escape not in text:
            return text
        mark = re.escape(self.escape)
        known = r"[FSRETPHN]|X(?:[0-9A-Fa-f]{2})+|[CM][0-9A-Fa-f]{4,6}|\.[a-z]{2} ?[-+]?\d*"
        return re.sub(f"{mark}({known}){mark}", lambda match: self._meaning(match[1]), text)

    def _meaning(self, sequence: str) -> str:
        if sequence[0] == "X":
            written = bytes.fromhex(sequence[1:])
            return _decoded(written, self.encoding) or written.decode("cp1252", "replace")
        delimiters = dict(zip("FSRET", self, strict=False))
        return delimiters.get(sequence) or {"P": "#", ".": " "}.get(sequence[0], "")


@dataclass(slots=True)
class Segment:
    """One line of a message. `name` is empty if it is no segment. Fields and components count from 1."""

    row: int
    name: str
    fields: list[str]
    syntax: Syntax
    _parsed: dict[int, list[list[str]]] = field(default_factory=dict)

    def repeats(self, number: int) -> list[list[str]]:
        """The components of each repetition of a field."""
        if number not in self._parsed:
            written = self.fields[number] if number < len(self.fields) else ""
            self._parsed[number] = [
                [self._text(part) for part in repeat.split(self.syntax.component)]
                for repeat in written.split(self.syntax.repeat)
                if repeat
            ]
        return self._parsed[number]

    def components(self, number: int) -> list[str]:
        return next(iter(self.repeats(number)), [])

    def get(self, number: int, component: int = 1) -> str:
        return part(self.components(number), component)

    def text(self, number: int) -> str:
        """All of a field, for reading as words."""
        return " ".join(filter(None, (piece for repeat in self.repeats(number) for piece in repeat)))

    def _text(self, written: str) -> str:
        # Two quotes are an explicit null. Subcomponents stay joined, as senders seldom escape "&".
        return "" if written == '""' else self.syntax.unescaped(written).strip()


def part(components: list[str], number: int) -> str:
    """A component by its number, counting from 1; empty if there is none."""
    return components[number - 1] if number <= len(components) else ""


def split_messages(data: bytes) -> tuple[list[list[Segment]], str]:
    """Each run of segments that begins with a header, and the encodings in words."""
    _, guess = decode(data.translate(None, b"\x0b\x1c") if b"\0" not in data[:100] else data)
    is_wide = guess.upper().startswith(("UTF-16", "UTF-32"))
    data = data.decode(guess, "replace").encode() if is_wide else data
    check_limit(max(data.count(b"\r"), data.count(b"\n")), MAX_SEGMENTS, "lines")
    messages: list[list[Segment]] = []
    syntax = None
    parts = 0
    for row, line in _lines(data):
        if header := _HEADER.match(line):
            syntax = _syntax(header, line, "utf-8" if is_wide else guess, is_wide)
            messages.append([])
        if syntax:
            text = _decoded(line, syntax.encoding) or line.decode(guess, "replace")
            parts += (
                text.count(syntax.repeat) + text.count(syntax.component) + text.count(syntax.field) // 4 + 1
            )
            check_limit(parts, MAX_CELLS, "components")
            _add(messages[-1], row, text, syntax)
    encodings = listing(codecs.lookup(segments[0].syntax.encoding).name.upper() for segments in messages)
    return messages, encodings


def _lines(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each line with the number that an editor shows, without the bytes that frame it on a network."""
    for row, line in enumerate(_LINE_END.split(data), 1):
        for framed in line.split(b"\x0b"):
            if bare := framed.lstrip(_FRAMING + b" \t").removeprefix(codecs.BOM_UTF8).rstrip(_FRAMING):
                yield row, bare


def _syntax(header: re.Match[bytes], line: bytes, guess: str, is_recoded: bool) -> Syntax:
    separator = header["field"].decode()
    others = header["others"].decode()
    declared = part(line.decode("latin-1").split(separator), 18).upper().split(others[1])
    encoding = next((_CHARACTER_SETS[name] for name in reversed(declared) if name in _CHARACTER_SETS), guess)
    component, repeat, escape, subcomponent = list(others.ljust(4, "\0")[:4])
    return Syntax(separator, component, repeat, escape, subcomponent, guess if is_recoded else encoding)


def _decoded(written: bytes, encoding: str) -> str | None:
    """Decoded text, or None. UTF-8 is tried first, as files are often saved again under their old label."""
    for name in (encoding,) if written.isascii() else ("utf-8", encoding):
        with suppress(UnicodeDecodeError):
            return written.decode(name)
    return None


def _add(segments: list[Segment], row: int, text: str, syntax: Syntax) -> None:
    """Add a line to its message."""
    name, *fields = text.split(syntax.field)
    if not segments:
        # In a header, the field delimiter itself counts as the first field.
        segments.append(Segment(row, name, [name, syntax.field, *fields], syntax))
    elif name == "ADD" and fields:
        # The rest of a segment that was too long for its sender. Only an embedded document is cut short.
        last = segments[-1].fields[-1]
        segments[-1].fields[-1:] = [last + fields[0] if len(last) < _LONGEST_JOINED else last, *fields[1:]]
    elif _NAME.fullmatch(name):
        segments.append(Segment(row, name, [name, *fields], syntax))
    else:
        segments.append(Segment(row, "", ["", text], syntax))
