"""A printed page as lines of cells, whether it came as a PDF or as text that was copied from one."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from lfm_core.cached import cached_property
from lfm_core.errors import InputError
from lfm_core.reading import limits
from lfm_core.reading.containers.decoding import SCAN_REMEDY

_LAYOUT_PROGRAM = Path(__file__).with_name("pdf_layout.py")
_PRINT_A_PART = "Print only the pages with thyroid results to a new PDF, or copy their text and paste it."
_PDF_PROBLEMS = {
    "locked": "The PDF is protected by a password. Open it, and print it to a new PDF or paste its text.",
    "damaged": (
        f"The PDF is damaged, or needs more than {limits.MAX_PDF_MEMORY_BYTES // 2**20} MB of memory. "
        "Download it again, or open it and paste its text."
    ),
    "pages": f"The PDF has more than {limits.MAX_PDF_PAGES} pages, which is the limit. {_PRINT_A_PART}",
    "characters": (
        f"The PDF has more than {limits.MAX_REPORT_CHARACTERS:,} characters, which is the limit. "
        f"{_PRINT_A_PART}"
    ),
    "package": "Reading a PDF needs the package pypdfium2. Install it, or paste the text of the PDF.",
    "time": f"The PDF took longer than the limit of {limits.MAX_PDF_SECONDS} s to read. {_PRINT_A_PART}",
}
# Words with single spaces between them. A vertical bar parts cells too.
_CELL = re.compile(r"[^\s|]+(?:[^\S\t][^\s|]+)*")
# Wider than any cell, so that the same count of tabs always leads to the same column.
_TAB_WIDTH = 200


class Cell(NamedTuple):
    """Words that stand together. `left` and `right` are in points for a PDF, and in characters for text."""

    text: str
    left: float
    right: float

    def overlap(self, other: "Cell") -> float:
        """The width that the two share. It is negative by the gap between them if they share none."""
        return min(self.right, other.right) - max(self.left, other.left)


@dataclass(frozen=True)
class Line:
    """A line that is not blank. The lines of a PDF are numbered through all its pages.

    In a line that `is_aligned`, the cells stand under their headings. Copying often loses that.
    """

    number: int
    cells: tuple[Cell, ...]
    is_aligned: bool = True

    @property
    def text(self) -> str:
        return "  ".join(cell.text for cell in self.cells)


def is_pdf(data: bytes) -> bool:
    """PDF viewers accept up to 1,024 bytes before the signature, and some servers put some there."""
    return data.startswith(b"%PDF") or bool(re.search(rb"(?m)^\W*%PDF-\d\.\d", data[:1024]))


def text_lines(text: str) -> list[Line]:
    lines = []
    for number, written in enumerate(text.replace("\f", "").splitlines(), 1):
        matches = _CELL.finditer(written.expandtabs(_TAB_WIDTH))
        if cells := tuple(Cell(" ".join(match[0].split()), *match.span()) for match in matches):
            lines.append(Line(number, cells, bool(re.search(r"\t|\S\s{3,}\S", written))))
    return lines


class Pdf(bytes):
    """A PDF's content. It keeps its layout, since a file is read again after each answer or correction."""

    def lines(self) -> list[Line]:
        """The lines of the text layer. Raises InputError for a scan, and for a PDF that cannot be read."""
        written = enumerate(chain.from_iterable(self._pages()), 1)
        lines = [Line(number, tuple(Cell(*cell) for cell in cells)) for number, cells in written]
        if not lines:
            raise InputError(f"The PDF is a scan: it holds pictures of pages, but no text. {SCAN_REMEDY}")
        return lines

    def pages_without_text(self) -> list[int]:
        return [number for number, lines in enumerate(self._pages(), 1) if not lines]

    def _pages(self) -> list[list[list[tuple[str, float, float]]]]:
        if "problem" in self._layout:
            raise InputError(_PDF_PROBLEMS[self._layout["problem"]])
        return self._layout["pages"]

    @cached_property
    def _layout(self) -> dict[str, Any]:
        """Run PDFium in a child process, which can be stopped, may crash, and writes to no log."""
        bounds = (limits.MAX_PDF_PAGES, limits.MAX_REPORT_CHARACTERS, limits.MAX_PDF_MEMORY_BYTES)
        command = [sys.executable, "-P", str(_LAYOUT_PROGRAM), *map(str, bounds)]
        try:
            finished = subprocess.run(
                command, input=self, capture_output=True, timeout=limits.MAX_PDF_SECONDS, check=False
            )
        except subprocess.TimeoutExpired:
            return {"problem": "time"}
        if finished.returncode:
            return {"problem": "package" if b"ModuleNotFoundError" in finished.stderr else "damaged"}
        return json.loads(finished.stdout)
