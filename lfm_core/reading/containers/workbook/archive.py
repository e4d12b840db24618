"""The ZIP archive of XML parts that holds an XLSX or ODS workbook, measured before it is used."""

import io
import zipfile
from contextlib import suppress
from xml.parsers import expat

from lfm_core.reading import limits
from lfm_core.reading.limits import check_limit, check_size

SIGNATURE = b"PK\x03\x04"
MAX_NESTING = 100


def unpack(data: bytes) -> dict[str, bytes]:
    """Each part by its name, once the archive is known to be within the limits."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        check_limit(len(members), limits.MAX_WORKBOOK_PARTS, "parts")
        check_size(sum(m.file_size for m in members), limits.MAX_UNPACKED_BYTES, "The unpacked workbook")
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise zipfile.BadZipFile
        # Reading no more than the declared size keeps a false declaration harmless.
        parts = {m.filename: archive.open(m).read(m.file_size) for m in members}
    for part in parts.values():
        _check_xml(part)
    return parts


def _check_xml(part: bytes) -> None:
    """Refuse entities, which can multiply a part's size, and deep nesting."""
    depth = 0

    def opened(*_: object) -> None:
        nonlocal depth
        depth += 1
        check_limit(depth, MAX_NESTING, "levels of nesting")

    def closed(_: str) -> None:
        nonlocal depth
        depth -= 1

    def declared(*_: object) -> None:
        raise zipfile.BadZipFile

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.EntityDeclHandler = declared
    # A picture is no XML, and a broken part that matters fails again when it is read.
    with suppress(expat.ExpatError):
        parser.Parse(part, True)
