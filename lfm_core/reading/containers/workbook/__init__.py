"""Workbooks (XLSX, XLS and ODS) as sheets of text, with what a person at the screen would see of them."""

import warnings

from lfm_core.errors import InputError
from lfm_core.reading.containers.decoding import PASTE, SAVE_AS, UNPACK
from lfm_core.reading.containers.grid import Sheet
from lfm_core.reading.containers.workbook import archive, compound, ods, xls, xlsx


def is_workbook(data: bytes) -> bool:
    return data.startswith((archive.SIGNATURE, compound.SIGNATURE, *xls.BARE_SIGNATURES))


def read_workbook(data: bytes) -> list[Sheet]:
    """All its sheets. Any failure of a library becomes an InputError, and its warnings are dropped."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(data)
    except InputError:
        raise
    except Exception:  # Damage shows in zipfile, zlib, struct, an XML parser, openpyxl or xlrd, in any way.
        raise InputError(
            "The file is a damaged workbook (.xlsx, .xls or .ods), or another kind of archive or document. "
            + SAVE_AS
        ) from None


def _sheets(data: bytes) -> list[Sheet]:
    if not data.startswith(archive.SIGNATURE):
        return xls.read_sheets(data)
    parts = archive.unpack(data)
    if "word/document.xml" in parts:
        raise InputError(f"The file is a Word document, which cannot be read. {PASTE}")
    if "mimetype" in parts or "content.xml" in parts:
        return ods.read_sheets(parts)
    if "[Content_Types].xml" not in parts:
        raise InputError(f"The file is a ZIP archive, which cannot be read. {UNPACK}")
    return xlsx.read_sheets(parts)
