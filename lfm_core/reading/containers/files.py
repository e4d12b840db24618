"""A file's bytes, and the sheets in them."""

from collections.abc import Callable
from pathlib import Path

from lfm_core.errors import InputError
from lfm_core.reading.containers.delimited import read_text
from lfm_core.reading.containers.grid import Row, Sheet
from lfm_core.reading.containers.lines import Pdf, is_pdf
from lfm_core.reading.containers.workbook import is_workbook, read_workbook
from lfm_core.reading.limits import MAX_FILE_BYTES, check_size


def content_of(source: bytes | str | Path) -> bytes:
    """The bytes of a file that is given by its content or its path, within the limit on size."""
    data = first_bytes(Path(source), MAX_FILE_BYTES + 1) if isinstance(source, str | Path) else source
    check_size(len(data), MAX_FILE_BYTES, "The file")
    return kept(data)


def kept(data: bytes) -> bytes:
    """The bytes in the form in which to keep them, so that a PDF is laid out only once."""
    if isinstance(data, Pdf):
        return data
    return Pdf(data) if is_pdf(bytes(data[:1024])) else bytes(data)


def sheets_in(data: bytes, has_table: Callable[[list[Row]], bool]) -> list[Sheet]:
    """A workbook's sheets, or a text's one sheet under the delimiter that `has_table` accepts."""
    return read_workbook(data) if is_workbook(data) else [read_text(data, has_table)]


def first_bytes(path: Path, count: int) -> bytes:
    """At most `count` bytes from the start of a file, so that an endless one cannot fill the memory."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "not a valid path"
        raise InputError(f"Cannot open {str(path)!r}: {cause}. Check the file's path.") from None
