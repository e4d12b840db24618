"""The thyroid drugs that a text names."""

import re

from lfm_core.reading.text import any_of, fold
from lfm_core.records.hormones import DRUG_HORMONES

_THYROXINE = r"(?:th?[yi]re?o(?:x|ks|ss)[iy]n|tyroksiin)\w*"
_NAMES = {
    "levothyroxine": (
        r"l[ae]+[vw]o[\s_-]?(?:th?[yi]\w+|t\w{1,4}ox\w*|t[\s_-]?4) levo"
        rf" l[_-]?{_THYROXINE} l[_-]?t[_-]?4(?:dos\w*)? l[_-]?th?[yi]rox"
        r" \d+\s?(?:ug|mcg)t4 synthroid eu?t[hyi]+ro(?:x|ks|ss)\w* eltroxin\w* levoxyl thyrax tirosint"
        r" letro(?:x|ks) levaxin"
        r" unithroid thyronorm thyrox oroxine eutroxsig thyradin tefor eferox puran levoid syntroxine tiche"
        r" jodthyrox thyronajod bagotiroks levotiron tcaps h03aa01"
        r" チラーヂン レボチロキシン 左甲状腺素 左旋甲狀腺素 优甲乐 레보티록신 씬지로이드 λεβοθυροξ"
        r" ليفوثيروكسين"
    ),
    "liothyronine": (
        r"l[iy]oth?[yi]ron[iy]+n\w* l[_-]?t[_-]?3 \d+\s?(?:ug|mcg)t3 c[yi]t?n?omel thybon tertroxin"
        r" tiromel h03aa02"
        r" リオチロニン チロナミン 碘塞罗宁"
    ),
    "methimazole": (
        r"meth?[iy]mazol\w* th?[iy]amazol\w* tapazol\w* th?[yi]rozol\w* m[ea]r[ck]a[sz]ol\w* metizol"
        r" strumazol favistan"
        r" thacapzol mmi h03bb02 メルカゾール チアマゾール 甲巯咪唑 赛治 메티마졸"
    ),
    "carbimazole": r"[ck]arbimazol\w* neo[\s_-]?mer[ck]azol\w* cbz(?=\s?\d\d?\s?mg) h03bb01 卡比马唑",
    "propylthiouracil": (
        r"prop[yi]l[\s_-]?th?[iy]oura[cst]+[iy]l\w* propycil thyrosan ptu h03ba02"
        r" プロパジール チウラジール 丙硫氧嘧啶"
    ),
}
# "Neo-Mercazole" must be taken before "Mercazole".
_PATTERNS = {drug: any_of(_NAMES[drug]) for drug in reversed(_NAMES)}
_BOTH_HORMONES = any_of(
    r"armour desiccated ndt novoth?[yi]ral prothyrid euthyral np\sthyroid thyroid\sextract"
)
# The hormones' own names mean a drug, unless the text is about a test.
_HORMONE_AS_DRUG = {
    "levothyroxine": any_of(
        rf"{_THYROXINE} (?:on|started|start|taking|takes|stopped)\st4"
        rf" t4(?=\W{{0,2}}(?:\d+\s?(?:ug|mcg)(?!/d?l)|dos|ther|tabl|treat|replac|subst))"
        r" th?[yi]roid\s(?:hormone\s)?(?:replacement|tablets?|medication|pills?) on\sreplacement"
    ),
    "liothyronine": any_of(
        r"(?:on|started|start|taking|takes|stopped)\st3"
        r" t3(?=\W{0,2}(?:\d+\s?(?:ug|mcg)(?!/d?l)|dos|ther|tabl|treat|replac))"
    ),
}
_FORM = r"free|frei\w*|libres?|liber[oa]|livre|vrije?|total\w*|gesamt\w*|serum|plasma"
_A_TEST = re.compile(
    rf"\b(?:{_FORM})\W+{_THYROXINE}"
    rf"|{_THYROXINE}\W+(?:f?t4\W+)?(?:{_FORM}|binding|index|uptake|assay|levels?|mass|moles|ft4|[np]mol)\b"
)
_LONGEST_REMARK = 5_000


def drugs_named(text: str) -> list[str]:
    """The drugs in free text, such as a remark, a title or a list of medication."""
    folded = fold(text[:_LONGEST_REMARK])
    named, _ = take_drugs(folded)
    folded = _A_TEST.sub(" ", folded)
    return named or [drug for drug, pattern in _HORMONE_AS_DRUG.items() if pattern.search(folded)]


def take_drugs(folded: str) -> tuple[list[str], str]:
    """The drugs under names that no test has, and the rest of the text."""
    folded, both = _BOTH_HORMONES.subn(" ", re.sub(r"(?<=[a-z]{5})(?=\d)", " ", folded))
    named = set(DRUG_HORMONES) if both else set()
    for drug, pattern in _PATTERNS.items():
        folded, count = pattern.subn(" ", folded)
        if count:
            named.add(drug)
    return [drug for drug in _NAMES if drug in named], folded


def without_drugs(folded: str) -> str:
    """A folded text without the names of drugs and hormones."""
    return re.sub(rf"\b({_THYROXINE}|t[34])\b", " ", take_drugs(folded)[1])
