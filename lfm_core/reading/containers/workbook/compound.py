"""The workbook stream of a compound file ([MS-CFB]), the container of XLS.

xlrd has a reader of its own, but it follows a looped chain of short sectors until memory runs out.
"""

import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lfm_core.errors import InputError

SIGNATURE = b"\xd0\xcf\x11\xe0"
PROTECTED = "The workbook is protected by a password. Open it, save a copy without one, and use that."
_LAST_SECTOR = 0xFFFFFFFA
_SHORT_SECTOR_BYTES = 64
_SHORT_STREAM_BYTES = 4096


class _Stream(NamedTuple):
    name: str
    start: int
    size: int


def workbook_stream(data: bytes) -> bytes:
    """The workbook's records. The positions within the header are those of the specification."""
    (shift,) = struct.unpack_from("<H", data, 30)
    size = {9: 512, 12: 4096}[shift]
    sectors = _split(data[size:], size)
    table = _allocation_table(data, sectors)
    directory_start, short_table_start = struct.unpack_from("<I8xI", data, 48)
    root, *streams = _directory(_chain(directory_start, table, sectors))
    named = {stream.name: stream for stream in reversed(streams)}
    if "encryptedpackage" in named:
        raise InputError(PROTECTED)
    book = named.get("workbook") or named["book"]
    if book.size < _SHORT_STREAM_BYTES:
        short_table = _numbers(_chain(short_table_start, table, sectors))
        short_sectors = _split(_chain(root.start, table, sectors), _SHORT_SECTOR_BYTES)
        return _chain(book.start, short_table, short_sectors)[: book.size]
    return _chain(book.start, table, sectors)[: book.size]


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _allocation_table(data: bytes, sectors: list[bytes]) -> tuple[int, ...]:
    """Each sector's successor. The header lists the table's first sectors, and a chain lists the rest."""
    listed = list(_numbers(data[76:512]))
    following, count = struct.unpack_from("<II", data, 68)
    for _ in range(min(count, len(sectors))):
        *more, following = _numbers(sectors[following])
        listed += more
    used = dict.fromkeys(number for number in listed if number <= _LAST_SECTOR)
    return _numbers(b"".join(sectors[number] for number in used))


def _chain(start: int, table: Sequence[int], sectors: list[bytes]) -> bytes:
    """Join the sectors of one stream. `table` gives each sector's successor."""
    chain: list[bytes] = []
    while start <= _LAST_SECTOR:
        if len(chain) == len(sectors):
            raise ValueError("a chain of sectors loops")
        chain.append(sectors[start])
        start = table[start]
    return b"".join(chain)


def _directory(data: bytes) -> Iterator[_Stream]:
    for name, length, start, size in struct.iter_unpack("<64sH50xII4x", data):
        yield _Stream(name[:length].decode("utf-16-le", "replace").rstrip("\0").lower(), start, size)
