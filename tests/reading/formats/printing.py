"""Small PDFs, written by hand from the PDF specification."""

import zlib

FONT = (
    b"<< /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >> >> >>"
)
# The standard security handler, with hashes that no password gives.
LOCK = b"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <%s> /U <%s> >> /ID [<00> <00>]" % (
    b"11" * 32,
    b"22" * 32,
)


def text_at(x, y, text, size=9):
    return b"BT /F %d Tf %.2f %.2f Td <%s> Tj ET\n" % (size, x, y, text.encode("cp1252").hex().encode())


def page_of(text):
    """Each tab moves on by one column. The columns are drawn one after another, as some programs do."""
    rows = [line.split("\t") for line in text.splitlines()]
    cells = sorted((c, r, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell)
    return b"".join(text_at(30 + 140 * c, 560 - 13 * r, cell) for c, r, cell in cells)


def pdf_of(*pages, trailer=b"", is_packed=True):
    """From the content of each page."""
    kids = b" ".join(b"%d 0 R" % (3 + 2 * position) for position in range(len(pages)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Count %d /Kids [%s] /MediaBox [0 0 842 595] >>" % (len(pages), kids),
    ]
    for content in pages:
        stream = zlib.compress(content, 1) if is_packed else content
        packing = b"/Filter /FlateDecode" if is_packed else b""
        objects.append(
            b"<< /Type /Page /Parent 2 0 R /Resources %s /Contents %d 0 R >>" % (FONT, len(objects) + 2)
        )
        objects.append(b"<< /Length %d %s >>\nstream\n%s\nendstream" % (len(stream), packing, stream))
    data = b"%PDF-1.4\n"
    table = b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    ending = b"trailer\n<< /Root 1 0 R /Size %d %s >>\nstartxref\n%d\n%%%%EOF\n"
    return data + table + ending % (len(objects) + 1, trailer, len(data))
