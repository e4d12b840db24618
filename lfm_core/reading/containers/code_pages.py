"""Which code page a text is in: the one under which its words are spelt as some language spells them.

On the few names and units of a laboratory's file, this did better than charset-normalizer. Its scores were
set by trial: what matters is that a well-spelt Latin word beats any other reading of the same bytes.
"""

import re
from collections.abc import Callable
from functools import partial
from statistics import fmean

_SIGNS = "µ°±²³–—‘’“”„«»§€·×≤≥№ºª…®（）［］／，：－～\xa0\u3000"
_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-@\[-`{-\x7f]*")
_SIGN_IN_A_WORD = re.compile(r"[A-Za-z][°±²³§€×®«»][a-z]")
# The accented letters of each language.
_WESTERN = ("äöüß", "àâçéèêëîïôùûœ", "áéíñóúü", "áàâãçéêíóôú", "àèéìòù", "åäöé", "åæøé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")


def code_page(data: bytes) -> str:
    """The name of the likeliest code page. Only names and units depend on it, since digits never differ."""
    lines = list(dict.fromkeys(line for line in data.splitlines() if not line.isascii()))
    sample = b"\n".join(line[:2_000] for line in lines[:100])
    words = {
        name: _WORD.findall(sample.decode(codec(name), errors="replace"))[:200] for name in dict(_LANGUAGES)
    }
    name, _ = max(_LANGUAGES, key=lambda language: _spelling_score(words[language[0]], language[1]))
    return name


def codec(name: str) -> str:
    """Python's name for a code page. Windows adds a few characters to the standard Shift-JIS."""
    return "cp932" if name == "Shift-JIS" else name


def _spelling_score(words: list[str], judge: Callable[[str], float]) -> float:
    """How right the words look, from 0 to 1, each weighed by its characters beyond ASCII."""
    scores = []
    for word in words:
        parts = re.split(f"[{_SIGNS}]|μ(?=[A-Za-z])", word)
        score = min((judge(part) for part in parts if not part.isascii()), default=1.0)
        scores.append(0.0 if _SIGN_IN_A_WORD.search(word) else score)
    weights = [sum(not letter.isascii() for letter in word) for word in words]
    return fmean(scores, weights) if words else 0.0


def _in_alphabet(accented: str, word: str) -> float:
    """Score a word in Latin letters, of which few are accented."""
    others = [letter for letter in word.replace("õe", "oe").replace("İ", "I") if not letter.isascii()]
    is_well_spelt = set("".join(others).lower()) <= set(accented) and _is_cased(word)
    # Code page 850 has its µ where others have æ.
    is_garbled_unit = re.fullmatch("æ(I?[UE]|g)", word)
    if not is_well_spelt or is_garbled_unit:
        return 0.0
    return 1.0 if len(others) < max(len(word), 2) else 0.7


def _in_script(common: str, vowels: str, word: str) -> float:
    """Score a word in an alphabet without Latin letters. A short unit such as мкМЕ may mix its cases."""
    letters = [letter for letter in word.lower() if not letter.isascii()]
    if len(word) - len(letters) > 1 or not word.isalpha() or not (_is_cased(word) or len(word) < 6):
        return 0.0
    is_odd = not _is_cased(word) or re.search(f"[^{vowels}]{{5}}|[{vowels}]{{4}}", word.lower())
    score = 0.6 + 0.35 * fmean(letter in common for letter in letters)
    return score - 0.25 if is_odd else score


def _in_everyday_use(name: str, first_bytes: range, word: str) -> float:
    """Score an East Asian word. These code pages keep their everyday characters together."""
    letters = [letter.encode(codec(name), errors="replace") for letter in word if not letter.isascii()]
    return 0.9 * fmean(len(letter) == 2 and letter[0] in first_bytes for letter in letters)


def _is_cased(word: str) -> bool:
    """Whether a word is in capitals, or has none after its first letter."""
    return word.isupper() or word[1:] == word[1:].lower()


# Among equally good readings the first wins.
_LANGUAGES: list[tuple[str, Callable[[str], float]]] = [
    *(
        (name, partial(_in_alphabet, accented))
        for name, alphabets in (
            ("Windows-1252", _WESTERN),
            ("Windows-1250", _CENTRAL),
            ("Windows-1254", ("çğıöşüâ",)),
            ("Windows-1252", ("áðéíóúýþæö",)),
            ("Windows-1257", ("ąčęėįšųūž", "āčēģīķļņšūž")),
            ("CP850", _WESTERN),
            ("Mac-Roman", _WESTERN),
        )
        for accented in alphabets
    ),
    ("Windows-1251", partial(_in_script, "оеаинтсрвлкмдпяі", "аеёиоуыэюяіїє")),
    ("KOI8-R", partial(_in_script, "оеаинтсрвлкмдпя", "аеёиоуыэюя")),
    ("Windows-1253", partial(_in_script, "αάοόιίεέτσςνηήρμκπ", "αάεέηήιίοόυύωώ")),
    ("CP949", partial(_in_everyday_use, "CP949", range(0xB0, 0xC9))),
    ("Shift-JIS", partial(_in_everyday_use, "Shift-JIS", range(0x81, 0x99))),
    ("GB18030", partial(_in_everyday_use, "GB18030", range(0xB0, 0xD8))),
    ("Big5", partial(_in_everyday_use, "Big5", range(0xA4, 0xC7))),
]
