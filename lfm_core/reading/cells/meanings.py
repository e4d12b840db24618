"""What a column's or a test's name can mean, and the words that give away its topic."""

import re
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from lfm_core.reading.text import any_of


class Topic(Enum):
    """What a column without a role is about."""

    UNKNOWN = auto()
    BIRTH = auto()
    AGE = auto()
    SEX = auto()
    DRUG = auto()
    DOSE = auto()
    DOSE_TIME = auto()
    DOSE_START = auto()
    DOSE_END = auto()
    PREGNANCY = auto()
    FREQUENCY = auto()
    FLAG = auto()
    COMPARATOR = auto()
    STATUS = auto()
    REPLICATE = auto()
    SAMPLE = auto()
    RANGE = auto()
    LOWER_LIMIT = auto()
    UPPER_LIMIT = auto()
    LABORATORY = auto()
    SITE = auto()
    REMARK = auto()
    ZONE = auto()
    DURATION = auto()
    OTHER = auto()


class Trait(Enum):
    """What qualifies a role."""

    CHOSEN = "the user gave the role"
    DOUBTFUL = "a hormone's name with unknown words"
    BARE = "says neither free nor total"
    REPLICATE = "one of several measurements of a sample"
    DERIVED = "a free hormone that was derived from the total"
    DAILY = "a dose that is taken every day"
    SINGLE = "a dose that is taken once"
    CHANGE = "a dose that is taken from then on"
    SI = "marked as SI, in place of a unit"
    BY_MASS = "coded as measured by mass or activity"
    BY_MOLES = "coded as measured by moles"
    CLOCK = "a time of day"
    ELAPSED = "time since some start"
    BEFORE = "time until some event"
    AGE = "a time that is the patient's age"
    GESTATION = "a time that is the week of a pregnancy"
    CAPTION = "written once above its rows"
    YEAR = "the year alone"


class Event(IntEnum):
    """What a time is the time of. Later members are preferred."""

    UNNAMED = auto()
    REPORT = auto()
    RECEIPT = auto()
    UNSPECIFIED = auto()
    DRAW = auto()
    CHOSEN = auto()

    @property
    def follows_draw(self) -> bool:
        return self in (Event.REPORT, Event.RECEIPT)

    @property
    def is_draw(self) -> bool:
        return self in (Event.UNSPECIFIED, Event.DRAW, Event.CHOSEN)


class Identifier(IntEnum):
    """How a column names the patient. Later members are preferred."""

    NONE = auto()
    VAGUE = auto()
    INITIALS = auto()
    NAME = auto()
    NUMBER = auto()
    CHOSEN = auto()


@dataclass(frozen=True)
class Heading:
    """What a name means. `role` is one of ROLES.

    `qualifier` is what else a hormone's name says, as in "TSH 30 min" or "TSH Anna". `subject` is the hormone
    that a column without a role is about, as in "TSH range".
    """

    role: str = "ignore"
    unit: str | None = None
    traits: frozenset[Trait] = frozenset()
    topic: Topic | None = None
    event: Event = Event.UNNAMED
    identifier: Identifier = Identifier.NONE
    qualifier: str = ""
    subject: str | None = None

    @property
    def is_chosen(self) -> bool:
        return Trait.CHOSEN in self.traits


def traits(**holds: object) -> frozenset[Trait]:
    """The traits whose conditions hold, as in `traits(daily=True, single=False)`."""
    return frozenset(Trait[name.upper()] for name, condition in holds.items() if condition)


# The words by which a column's name gives away its topic. In each table, the first match decides.
PREGNANCY_WORDS = (
    r"pregnan(?:t|cy) gestation\w* edd (?:expected|estimated)\s(?:due|date\sof\sdelivery|delivery)"
    r" gravid(?:anza|ez)? trimester schwanger(?:schaft\w*)?(?<!ften) ssw grossesse enceinte"
    r" embaraz\w+ gestante incinta zwanger\w* ciaz[ay] beremenn\w+ 妊娠 怀孕 孕周 임신"
)
BIRTH_WORDS = (
    r"dob d\.?\s?o\.?\s?b birth\w* born geb gebdat geboren geburt\w* naissance nee?(?=\W*(?:e\W+)?le) ddn"
    r" nacimiento nac nasc\w* nat[oa] geboorte\w* urodz\w+ rozhd\w+ narozeni dogum fodd fodsel\w*"
    r" 生年月日 出生 생년월일"
)
START_WORDS = any_of(
    r"start\w* from since begin\w* ab seit von debut depuis desde inicio inizio dal vanaf changed? effective"
)
END_WORDS = any_of(r"stop\w* end\w* until to discontinued bis fin hasta fine tot")
_PERSONAL = (
    (Topic.BIRTH, BIRTH_WORDS),
    (Topic.PREGNANCY, f"{PREGNANCY_WORDS} ^ga$"),
    (Topic.AGE, r"age alter edad eta leeftijd idade wiek vek yas ika alder vozrast 年齢 年龄 나이"),
    (
        Topic.SEX,
        r"sex gender geschlecht sexe sexo sesso geslacht plec pohlavi cinsiyet ^pol$ เพศ 性別 性别 성별",
    ),
    (Topic.ZONE, r"zone tz timezone zeitzone"),
    (Topic.OTHER, r"prev\w* prior vorwert\w* vorbefund\w* anterior\w* anterieur\w* precedente? fasting"),
)
_OF_A_RESULT = (
    (Topic.COMPARATOR, r"below\slo[dq] lo[dq]\sflag"),
    (Topic.FLAG, r"flag\w* abnormal\w* interpret\w* kennz\w* bewertung"),
    (Topic.COMPARATOR, r"comparator operator qualifier sign prefix modifier vorzeichen cens\w* blq bloq"),
    (Topic.STATUS, r"status statut estado stato"),
    (
        Topic.REMARK,
        r"[ck]omm?ent\w* not[ae]s? remarks? remarques? [ab]\w{1,2}merkung\w* notiz opmerking\w* observac\w+"
        r" observations clinical\s(?:details|info\w*)"
        r" uwagi poznamk\w+ primechan\w+ aciklama σχόλια 備考 备注 비고",
    ),
    (Topic.OTHER, r"sd se sem cv ci iqr error target ziel\w*"),
    (
        Topic.LOWER_LIMIT,
        r"lln \w*nrlo untergrenze (?:low|lower|lo|min)(?=.*(?:ref|range|norm|limit))"
        r" (?:ref|range|norm|limit).*\s(?:low|lower|lo|min|from) ^low$",
    ),
    (
        Topic.UPPER_LIMIT,
        r"uln \w*nrhi obergrenze (?:high|upper|hi|max)(?=.*(?:ref|range|norm|limit))"
        r" (?:ref|range|norm|limit).*\s(?:high|upper|hi|max|to) ^high$",
    ),
    (Topic.RANGE, r"ref(?!lex|err)\w* rif\w* range rango norm\w* \w*bereich limit\w*"),
)
# Knowing these only spares the user a warning about a column that was not understood.
_OTHER_MEASURES = (
    r"einsender symptoms? season weekday hospital source batch lot plate well ^mg$"
    r" clinic(ian)? instrument analy[sz]er request reason smok\w+ race ethnic\w+"
    r" mean median average \w*weight \w*gewicht poids peso height bmi bsa mass temp\w*ture pulse hr bp sbp"
    r" dbp pressure heart platelets? waga masa kilo ves 体重 身長 身高"
    r" cortisol prolactin\w* prl lh fsh"
    r" acth gh hcg insulin glucose tpo\w* tg\w* trab trak fti tbg anti\w* \w*globulin\w* calci\w+ ferritin"
    r" vitamin wbc rbc mcv h\w{1,2}matocrit egfr urea ^(?:na|k|ca|cl|fe)$"
    r" iodine selenium zinc copper folate intake sodium potassium \w*cholesterol"
    r" ldl hdl creatinin\w* albumin crp hb h\w{1,2}moglobin melatonin testosterone? o?estradiol pth sleep"
    r" asleep meal posture"
)
_OF_A_ROW = (
    (Topic.REPLICATE, r"rep replicate repeat duplicate run aliquot"),
    (Topic.FREQUENCY, r"freq\w* schedule haufigkeit"),
    (
        Topic.DRUG,
        r"drugs? medic(?!al\srec)\w+ medik\w+ meds th?erap\w+ treatment trat+ament\w+ tratamiento traitement"
        r" behand\w+ leczenie lechenie supplements? 用药 投薬",
    ),
    (
        Topic.LABORATORY,
        r"^(?:performing\s|testing\s)?(?:lab|labor|laborator(?:y|ium|io|o|ie)|laboratoire)$ laboratory\sname",
    ),
    (
        Topic.OTHER,
        r"low high panel profile? battery order\w* auftrag\w* accession barcode doctor physician provider"
        r" arzt nurse ward location (?:sample|specimen)\stype method\w* \w+(?:ed|en|wn)\sby",
    ),
    (Topic.UNKNOWN, r"class type category"),
)
_LAST = (
    (Topic.OTHER, _OTHER_MEASURES),
    (Topic.SITE, r"site(?:id)? cent(?:er|re)"),
    (
        Topic.SAMPLE,
        r"sample\w* specimen tube lab\w* probe\w* echantillon muestra campione monster\w* visit row page"
        r" seite pagina ^(?:no|nr|n)$",
    ),
)


def _compiled(table: tuple[tuple[Topic, str], ...]) -> list[tuple[Topic, re.Pattern[str]]]:
    return [(topic, any_of(words)) for topic, words in table]


PERSONAL_TOPICS = _compiled(_PERSONAL)
RESULT_TOPICS = _compiled(_OF_A_RESULT)
ROW_TOPICS = _compiled(_OF_A_ROW)
LAST_TOPICS = _compiled(_LAST)


def topic_of(words: str, table: list[tuple[Topic, re.Pattern[str]]]) -> Topic | None:
    """The topic of a name's words, by one of the tables above."""
    return next((topic for topic, pattern in table if pattern.search(words)), None)
