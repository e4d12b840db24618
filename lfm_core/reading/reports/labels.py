"""The words that laboratories print beside a date, a patient's details and a result.

They are matched in folded text: in lower case, without accents, and with Cyrillic in Latin letters. A word
that is missing here costs a question, since a date or number with an unknown label is asked about.
"""

import re
from enum import Enum, IntEnum, auto

from lfm_core.reading.cells.meanings import BIRTH_WORDS
from lfm_core.reading.text import any_of, fold, words_of


class Dated(IntEnum):
    """What a date is the date of. Later members are likelier to be the day of the draw."""

    BIRTH = auto()
    EARLIER_RESULT = auto()
    REPORT = auto()
    UNKNOWN = auto()
    RECEIPT = auto()
    DRAW = auto()


class Detail(Enum):
    """What a report can say about its patient."""

    NUMBER = auto()
    NAME = auto()
    BIRTH = auto()
    SEX_OR_AGE = auto()
    REMARK = auto()


PREVIOUS = any_of(
    r"prev\w* prior last(?!\s(?:name|updated)) historic\w* vorwert\w* vorbefund\w* anterior\w* anterieur\w*"
    r" anteced\w+ preced\w+ vorige? poprzedni\w* pred[yi]dushch\w+ onceki 前回"
)
_DATES = {
    Dated.BIRTH: any_of(BIRTH_WORDS),
    Dated.EARLIER_RESULT: PREVIOUS,
    Dated.REPORT: any_of(
        r"report\w* resulted results?(?=\W*(?:date|time|on\b)) verif\w+ valid\w+"
        r" authori\w+ approv\w+ releas\w+ order\w* request\w* print\w*"
        r" issued? enter\w+ analy[sz]ed updated created generated signed befund\w* auftrag\w* \w*druck\w*"
        r" ausgang\w* freigabe\w* rendu edit\w+ imprim\w+ impres\w+ prescri\w+ informe solicitud emis\w+"
        r" libera\w+ refert\w+ richiesta stampa\w* uitslag\w* rapport\w* aanvraag\w* wyd\w+ vydach\w+"
        r" 報告 报告"
    ),
    Dated.RECEIPT: any_of(
        r"receiv\w+ receipt regist\w+ \w*eingang\w* eingegangen recep\w+ recu enregistr\w+ receb\w+"
        r" accettazione ontvang\w+ przyjec\w+ postupl\w+ kabul 受付 接收"
    ),
    Dated.DRAW: any_of(
        r"collect\w* coll drawn? taken sampled sampling obtained \w*entnahme\w* entnommen \w*abnahme\w*"
        r" abgenommen preleve\w* extrac\w+ toma col[eh]+[ti]\w+ preliev\w+ \w*afname\w* pobran\w+ odber\w*"
        r" provtagn\w+ provetag\w+ vzyat\w+ zabor\w* alma alim\w* 採取 採血 采样 采集 채취"
    ),
}
# These name the draw only where no other word does, as they do not in "sample received".
_SAMPLE = any_of(r"sample specimen probe\w* muestra amostra campione echantillon")
CURRENT = any_of(
    r"results? values? current \w*wert ergebnis\w* aktuell\w* resultats? resultados? risultat[oi] esito"
    r" valeur valore? uitslag waarde wynik\w* rezultat\w* sonuc vysledek in\srange out\sof\srange 結果 结果"
)
REFERENCE = any_of(
    r"ref(?!lex)\w* rif\w* (?<!in\s)(?<!of\s)range rango norm\w* \w*bereich interval\w* limits? v\.?[rn]"
    r" zakres 基準 参考"
)
UNIT = any_of(r"units? einheit unites? unidad(?:es|e)? unita eenheid")
_PATIENT = r"(?:patient(?:in|e|en)?|pat|pt|pa[cz]iente|pac[ij]ent|patsient|hasta)"
_NUMBER = r"(?:id|nr|no|n|num|number|nummer|numero|code|codice|codigo)"
_NAME = (
    r"(?:(?:full|last|sur|nach) ?)?name|nom(?: prenom)?|nombre|apellidos|(?:cog)?nome|naam|fio"
    r"|adi(?: soyadi)?|氏名|姓名"
)
# Each must match a whole label: "specimen ID" and "physician name" are not the patient's.
_DETAILS = {
    Detail.NUMBER: re.compile(
        rf"{_PATIENT} ?{_NUMBER}|{_NUMBER}(?: d[eu]l?)? {_PATIENT}|(?:hosp(?:ital)?|medical record) {_NUMBER}"
        rf"|(?:mrn?|nhs|chi|uhid|pid|ipp|nhc|bsn|pesel|cpr|codice fiscale|personnummer)(?: {_NUMBER})?"
    ),
    Detail.NAME: re.compile(rf"(?:{_PATIENT}(?: s)? ?)?(?:{_NAME})(?:(?: d[eou]l?)? {_PATIENT})?|{_PATIENT}"),
    Detail.BIRTH: re.compile(
        rf"(?:(?:date|fecha|data)(?: of| d[ei])? )?(?:{_DATES[Dated.BIRTH].pattern})"
        r"(?: e)?(?: le| il| am| on| tarihi)?"
    ),
    Detail.SEX_OR_AGE: re.compile(
        r"(?:(?:sex[eo]?|gender|geschlecht|sesso|geslacht|age|alter|edad|idade) ?)+"
    ),
    Detail.REMARK: re.compile(
        r"clinical (?:details|info\w*|notes?|history)|diagnos\w+|indi[ck]a[tc]ion|anamnese|medi[ck]ations?"
        r"|klinische angaben|renseignements cliniques|traitement|tratamiento|terapia|therap(?:y|ie)"
    ),
}


def dated(label: str) -> Dated:
    """What the date after these words is the date of. The word nearest to the date decides."""
    text = fold(label)
    found = [(match.end(), event) for event, words in _DATES.items() for match in words.finditer(text)]
    if PREVIOUS.search(text):
        return Dated.EARLIER_RESULT
    if found:
        return max(found)[1]
    return Dated.DRAW if _SAMPLE.search(text) else Dated.UNKNOWN


def date_words(text: str) -> list[str]:
    """The words in a row of headings that announce a date, in their order."""
    found = [match for words in _DATES.values() for match in words.finditer(fold(text))]
    return [match[0] for match in sorted(found, key=lambda match: match.start())]


def detail(label: str) -> Detail | None:
    """The detail of the patient that this whole label announces, if any."""
    words = words_of(label.replace("º", "").replace("°", ""))
    return next((detail for detail, pattern in _DETAILS.items() if pattern.fullmatch(words)), None)
