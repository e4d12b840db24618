"""From bytes to text, in whichever encoding. A format that is not read is named here, with a remedy."""

import codecs
import re

from lfm_core.errors import InputError
from lfm_core.reading.containers.code_pages import code_page, codec

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
SAVE_AS = "Save the table as CSV or XLSX and use that file."
SCAN_REMEDY = "Type the values in, or ask the laboratory for its original PDF or for a CSV export."
PASTE = "Open it, copy the results with their dates, and paste them."
UNPACK = "Unpack it, and use the files in it."
# How each format that cannot be read begins, what it is called, and how to get a table from it.
_OTHER_FORMATS = (
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}WEBP|.{4}ftyp(hei|mif|avif)",
        "an image, such as a photograph or a scan",
        SCAN_REMEDY,
    ),
    (
        rb"\$FL[23]@\(#\)|.{0,200}SPSS PORT FILE",
        "an SPSS data file",
        "In SPSS or PSPP, save or export the data as CSV, and use that file.",
    ),
    (
        rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB",
        "a SAS data set or transport file",
        "In SAS, write it with PROC EXPORT and DBMS=CSV. Without SAS, pandas.read_sas opens it.",
    ),
    (
        rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\0",
        "a Stata data file",
        "In Stata, write it as CSV with export delimited. Without Stata, pandas.read_stata opens it.",
    ),
    (rb"\xd0\xcf\x11\xe0", "a Microsoft Office document", SAVE_AS),
    (rb"\x1f\x8b|7z\xbc|Rar!", "a compressed archive", UNPACK),
    (rb"\{\\rtf", "a word-processor document", PASTE),
)
_MARKUP = re.compile(r"(?i)\s*<(\?xml|!doctype|!--|html|table|(\w+:)?ClinicalDocument)")
# Enough of a file's start to hold its signature, or an XML document's comments and first element.
_START = 20_000
# Text has next to no control characters. Other data has about 80 in 1,000 bytes.
_MOST_CONTROL_CHARACTERS = 30


def decode(data: bytes) -> tuple[str, str]:
    """The text of a file, and the name of its encoding. A file in another format is refused by name."""
    for signature, kind, remedy in _OTHER_FORMATS:
        if re.match(signature, data[:_START], re.DOTALL):
            raise InputError(f"The file is {kind}, which cannot be read. {remedy}")
    encoding = _encoding(data)
    text = data.decode(codec(encoding), errors="replace").replace("\ufeff", "").rstrip("\x00\x1a")
    _refuse_markup(text[:_START])
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:4000])) > _MOST_CONTROL_CHARACTERS:
        raise InputError(f"The file is neither text nor an Excel workbook nor a PDF. {SAVE_AS}")
    return text, encoding


def _refuse_markup(start: str) -> None:
    if not _MARKUP.match(start):
        return
    if re.search(r"<(\w+:)?ClinicalDocument\b", start):
        raise InputError(
            "The file is a C-CDA clinical document, which cannot be read. From the same portal, download "
            "the results as a PDF or as FHIR in JSON, or copy them from its page and paste them."
        )
    raise InputError(f"The file is a web page or XML document, which cannot be read. {SAVE_AS}")


def _encoding(data: bytes) -> str:
    """A byte order mark decides, then the zeros of UTF-16, then valid UTF-8, and last the spelling."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    start = data[:400]
    for zeros, name in ((start[1::2], "UTF-16-LE"), (start[::2], "UTF-16-BE")):
        if zeros.count(0) > len(zeros) / 2:
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "UTF-8" if data.startswith(codecs.BOM_UTF8) else code_page(data[:100_000])
    return "UTF-8"
