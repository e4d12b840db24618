"""A program that lays out the text of a PDF as lines of cells. `pdf` runs it in a process of its own.

It takes the PDF on standard input, and the limits on pages, characters and memory as its arguments. It
prints one JSON object, with either "pages" or the "problem" that stopped it. It imports nothing from the
package, so that it starts quickly.
"""

import ctypes
import json
import math
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

import pypdfium2
from pypdfium2 import raw as pdfium

# Distances are in ems, that is, in multiples of the font's size.
# The narrowest common space is a quarter of an em, and kerning stays well under that.
WORD_GAP = 0.15
# One space of a typewriter font is 0.6 em wide, and two are 1.2.
CELL_GAP = 0.75
# The cells of one row may stand a little higher or lower, and the next line is at least one em away.
SAME_LINE = 0.45
# A superscript or subscript is set between these distances from its line.
RAISED = 0.1
MOST_RAISED = 0.6
# Lines that are nearer than this cannot stand above each other, so they are parts of one row.
HALF_LINE = 0.85


@dataclass
class Text:
    """A letter, word or cell. Its place is measured in points, along and across its own `direction`."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    direction: int


def main() -> None:
    most_pages, most_characters, most_bytes = map(int, sys.argv[1:])
    _limit_memory(most_bytes)
    print(json.dumps(_lay_out(sys.stdin.buffer.read(), most_pages, most_characters)))


def _limit_memory(most_bytes: int) -> None:
    """Linux enforces the limit on memory. A core dump would put the report on disk."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))


def _lay_out(data: bytes, most_pages: int, most_characters: int) -> dict[str, Any]:
    try:
        document = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        is_locked = error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY)
        return {"problem": "locked" if is_locked else "damaged"}
    if len(document) > most_pages:
        return {"problem": "pages"}
    pages = []
    characters = 0
    for page in document:
        text_page = page.get_textpage()
        characters += text_page.count_chars()
        if characters > most_characters:
            return {"problem": "characters"}
        # A raised mark is found beside its word in the order of drawing, or else in the order of the line.
        words = _without_raised_marks(_words(_letters(text_page)))
        lines = list(_rows([_cells(_without_raised_marks(line)) for line in _lines(words)]))
        pages.append([[(cell.text, cell.left, cell.right) for cell in line] for line in lines])
    return {"pages": pages}


def _letters(text_page: Any) -> Iterator[Text]:
    """The characters in the order in which they are drawn, without the spaces that PDFium makes up."""
    matrix = pdfium.FS_MATRIX()
    x = ctypes.c_double()
    y = ctypes.c_double()
    for index in range(text_page.count_chars()):
        if pdfium.FPDFText_IsGenerated(text_page, index):
            continue
        pdfium.FPDFText_GetMatrix(text_page, index, matrix)
        pdfium.FPDFText_GetCharOrigin(text_page, index, x, y)
        angle = math.atan2(matrix.b, matrix.a)
        cosine = math.cos(angle)
        sine = math.sin(angle)
        left, bottom, right, top = text_page.get_charbox(index, loose=True)
        yield Text(
            text=_character(text_page, index),
            left=x.value * cosine + y.value * sine,
            right=max(left * cosine, right * cosine) + max(bottom * sine, top * sine),
            baseline=y.value * cosine - x.value * sine,
            size=abs(pdfium.FPDFText_GetFontSize(text_page, index)) * math.hypot(matrix.c, matrix.d),
            direction=round(math.degrees(angle) / 10) % 36,
        )


def _character(text_page: Any, index: int) -> str:
    """A glyph with no known meaning stays as a mark. Were it dropped, "<0.01" could become "0.01"."""
    if pdfium.FPDFText_IsHyphen(text_page, index):
        return "-"
    character = chr(min(pdfium.FPDFText_GetUnicode(text_page, index), sys.maxunicode))
    if character == "\N{SOFT HYPHEN}":
        return "-"
    return character if character.isprintable() or character.isspace() else "\N{REPLACEMENT CHARACTER}"


def _words(letters: Iterator[Text]) -> list[Text]:
    """The words that run in the page's main direction. A watermark or a note in the margin does not."""
    words: list[Text] = []
    for letter in letters:
        if words and _continues(words[-1], letter):
            words[-1].text += letter.text
            words[-1].right = letter.right
        else:
            words.append(letter)
    words = [word for word in words if not word.text.isspace()]
    directions = Counter(word.direction for word in words)
    main_direction = max(directions, key=directions.__getitem__, default=0)
    return [word for word in words if word.direction == main_direction]


def _continues(word: Text, letter: Text) -> bool:
    if word.text.isspace() or letter.text.isspace() or word.direction != letter.direction:
        return False
    is_level = abs(letter.baseline - word.baseline) < RAISED * word.size
    # The letters of a ligature share one place, so a letter may begin before the word's end.
    return is_level and -word.size < letter.left - word.right < WORD_GAP * word.size


def _without_raised_marks(words: list[Text]) -> list[Text]:
    """Drop the numbers of footnotes, which would pass for digits. Put the 4 of T4 back on its line."""
    kept: list[Text] = []
    for word in words:
        before = kept[-1] if kept else word
        height = word.baseline - before.baseline
        is_beside = word.size < before.size and abs(word.left - before.right) < CELL_GAP * before.size
        if is_beside and RAISED * before.size < abs(height) < MOST_RAISED * before.size:
            if height > 0 and word.text.strip("()*,").isdigit():
                continue
            word.baseline = before.baseline
        kept.append(word)
    return kept


def _lines(words: list[Text]) -> list[list[Text]]:
    usual_size = median(word.size for word in words) if words else 0
    lines: list[list[Text]] = []
    for word in sorted(words, key=lambda word: -word.baseline):
        if lines and lines[-1][0].baseline - word.baseline < SAME_LINE * usual_size:
            lines[-1].append(word)
        else:
            lines.append([word])
    return [sorted(line, key=lambda word: word.left) for line in lines]


def _cells(words: list[Text]) -> list[Text]:
    cells: list[Text] = []
    for before, word in zip([None, *words], words, strict=False):
        # Some programs make text bold by printing it twice.
        if before and before.text == word.text and word.left - before.left < WORD_GAP * word.size:
            continue
        gap = word.left - cells[-1].right if cells else math.inf
        if gap < CELL_GAP * word.size:
            touches = abs(gap) < WORD_GAP * word.size and not (cells[-1].text[-1] + word.text[0]).isdigit()
            cells[-1].text += word.text if touches else f" {word.text}"
            cells[-1].right = word.right
        else:
            cells.append(replace(word))
    return cells


def _rows(lines: list[list[Text]]) -> Iterator[list[Text]]:
    """Join the three lines of a table's row in which some cells wrap and the others are centred."""
    groups: list[list[list[Text]]] = []
    for line in lines:
        if groups and groups[-1][-1][0].baseline - line[0].baseline < HALF_LINE * line[0].size:
            groups[-1].append(line)
        else:
            groups.append([line])
    for group in groups:
        if len(group) == 3 and (wrapped := _unwrapped(group[0], group[2])):
            yield sorted([*wrapped, *group[1]], key=lambda cell: cell.left)
        else:
            yield from group


def _unwrapped(upper: list[Text], lower: list[Text]) -> list[Text]:
    """Each upper cell with the one below it. Empty unless they all pair off."""
    pairs = list(zip(upper, lower, strict=False))
    if len(upper) != len(lower) or any(a.right < b.left or b.right < a.left for a, b in pairs):
        return []
    return [
        replace(a, text=f"{a.text} {b.text}", left=min(a.left, b.left), right=max(a.right, b.right))
        for a, b in pairs
    ]


if __name__ == "__main__":
    main()
