"""From hospital messages, in FHIR or HL7 v2, to entries."""

from lfm_core.reading.entries import Extract
from lfm_core.reading.messages import fhir, hl7
from lfm_core.reading.messages.catalogue import Catalogue
from lfm_core.reading.messages.contents import Contents
from lfm_core.reading.options import ReadOptions


def extract_message(data: bytes, options: ReadOptions) -> Extract | None:
    """The entries of a message. None if the data are no message, and so may be a report or a table."""
    # Without its zeros and mark, the start of a file in any Unicode encoding reads as ASCII.
    start = data[:100_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").lstrip()
    if hl7.is_hl7(start):
        contents = Contents(Catalogue(options.columns), "line")
        hl7.read_into(contents, data)
    elif fhir.is_fhir(start):
        contents = Contents(Catalogue(options.columns), "resource")
        fhir.read_into(contents, data)
    else:
        return None
    return contents.finished()
