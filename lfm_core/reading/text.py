"""Text from a file, made comparable and made fit to quote in a message."""

import re
import unicodedata
from collections.abc import Iterable

# Longer text is prose: never a name, a number or a time.
LONGEST_FIELD = 160
_LOOKALIKES = str.maketrans(
    {"μ": "u", "ø": "o", "ł": "l", "ı": "i", "·": ".", "’": "'", "⁄": "/", "∕": "/"}
    | dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad", "")
)


_CYRILLIC = dict(zip("абвгдезиіклмнопрстуфыэєј", "abvgdeziiklmnoprstufyeej", strict=True))
_CYRILLIC |= {
    "ж": "zh",
    "х": "kh",
    "ц": "ts",
    "ч": "ch",
    "ш": "sh",
    "щ": "shch",
    "ю": "yu",
    "я": "ya",
    "ь": "",
    "ъ": "",
}
_LATIN = _LOOKALIKES | str.maketrans(_CYRILLIC)


def fold(text: str) -> str:
    """Lower case with plain spaces, digits and dashes, no accents, Latin for Cyrillic, and u for µ."""
    if not text.isascii():
        text = unicodedata.normalize("NFKD", text.replace("Âµ", "µ").replace("Î¼", "µ")).casefold()
        # Spelt in Latin letters, the Russian for TSH would be the coeliac antibody tTG.
        text = "".join(letter for letter in text if not unicodedata.combining(letter)).replace("ттг", "tsh")
        text = text.translate(_LATIN)
    return " ".join(text.lower().split())


def any_of(alternatives: str) -> re.Pattern[str]:
    """A pattern that finds any of these space-separated expressions in folded text.

    Each must be a whole word, except in other scripts, which may not part their words.
    """
    words = [word if word.isascii() else fold(word) for word in alternatives.split()]
    latin = "|".join(word for word in words if word.isascii())
    return re.compile(
        "|".join([rf"(?<![^\W_])(?:{latin})(?![^\W_])", *(w for w in words if not w.isascii())])
    )


def words_of(name: str) -> str:
    """The folded words and numbers of a name, parted also where a capital follows a small letter."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def quoted(text: str, longest: int = 60) -> str:
    """A user's text in quotation marks, cut short and without control characters."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text[:longest])
    return f'"{printable}…"' if len(text) > longest else f'"{printable}"'


def place(row: int, column: str, row_word: str = "row") -> str:
    """Where a cell is, as the start of a sentence."""
    if row_word != "row":
        return f"{row_word.capitalize()} {row} ({column})"
    return f"Row {row}, column {quoted(column)}"


def listing(items: Iterable[str], most: int = 12) -> str:
    """The first few distinct items, and a count of the rest."""
    distinct = list(dict.fromkeys(items))
    rest = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + rest


_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r])")


def formula_safe(text: str) -> str:
    """Text that a spreadsheet shows as it is: what would start a formula gets an apostrophe in front."""
    return f"'{text}" if _FORMULA.match(text) else text


def without_formula_guard(text: str) -> str:
    """The text without the apostrophe that `formula_safe` put in front."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
