"""A name is read as the hormone it stands for, and never as its neighbour."""

import pytest

NAMES = {
    "tsh": (
        "TSH; thyrotropin; TSH_mU_L; S-TSH; TSH basal; TSH (3rd generation); TSH w/ reflex to FT4; 3016-3; "
        "Thyroid Stimulating Hormone; TSH ultrasensible; TSHus; Thyréostimuline; Tirotropina (TSH); Serum "
        "TSH level; Thyrotropin [Units/volume] in Serum or Plasma; TSH (mU/L) ref 0.4-4.0; TSH high "
        "sensitivity; LOINC 3016-3; TSH (Roche); hTSH; Thyroid-stimulating hormone (TSH); TSH [mIU/l]; TSH "
        "(mU/L) [0.27-4.2]; TSH result"
    ),
    "ft4": (
        "fT4; Free T4; free thyroxine; freies T4; T4 libre; FT₄; T4L; T4, Free; FreeT4; free_t4; F-T4; vrij"
        " T4; Tiroxina libera; Thyroxine (T4) free [Mass/volume] in Serum or Plasma; 3024-7; 14920-3; T4 "
        "(free); FT 4; Thyroxin, frei; T4 (pmol/L); LT4 (pmol/L); Free Thyroxine (FT4); T4,Free(Direct); "
        "ft4_pmol_per_l"
    ),
    "ft3": (
        "FT3; Free T3; T3 libre; Free triiodothyronine; freies Trijodthyronin; 3051-0; T3 (pg/mL); T3 livre"
    ),
}
NOT_RESULTS = (
    "TSH_sd; TSH SEM; TSH ref. range; TSH lower limit; TSH receptor antibodies; Anti-TSH-R; "
    "TSH-Rezeptor-AK; TRAb; Reverse T3; rT3; T3 uptake; T3U; Free thyroxine index; FT4I; FT3/FT4 ratio;"
    " Thyroxine binding globulin; Thyrotropin releasing hormone; log TSH; TSH index; Previous TSH; TSH "
    "flag; FT4 (% change); Anti-TPO; T3RU; Ac anti-récepteurs de la TSH; Thyroid stimulating "
    "immunoglobulin; FT4 max; TSH Referenzbereich; T4 Vorwert"
)


@pytest.mark.parametrize(
    ("hormone", "name"), [(hormone, name.strip()) for hormone in NAMES for name in NAMES[hormone].split(";")]
)
def test_a_hormone_is_known_by_any_of_its_names(record, hormone, name):
    for text in (f"time\t{name} // 09:00\t3 // 10:00\t4", f"time\ttest\tvalue // 09:00\t{name}\t3"):
        found = record(text)
        assert (found.measured, found.from_total) == ((hormone,), frozenset())


@pytest.mark.parametrize("name", [name.strip() for name in NOT_RESULTS.split(";")])
def test_other_measures_are_not_taken_for_results(record, name):
    wide = record(f"time\t{name}\tTSH (mU/L) // 09:00\t7\t2")
    long = record(f"time\ttest\tvalue\tunit // 09:00\t{name}\t7\tmU/L // 09:00\tTSH\t2\tmU/L")
    for found in (wide, long):
        assert (found.measured, found.values["tsh"].tolist(), found.notices) == (("tsh",), [2], ())


@pytest.mark.parametrize("name", ["T4 (nmol/L)", "TT4", "Total T4", "T4 gesamt", "Thyroxine", "3026-2"])
def test_total_t4_is_never_read_as_free(record, name):
    found = record(f"time,{name} // 09:00,110")
    assert found.values["ft4"][0] == pytest.approx(110_000 / 6901)
    assert found.from_total == {"ft4"}
    assert ("total_hormone", "ft4") in [(notice.code, notice.subject) for notice in found.notices]


def test_total_t3_in_a_unit_that_free_t3_shares_stays_total(record):
    assert record("time,T3 (ng/dL) // 09:00,120").from_total == {"ft3"}


def test_a_plain_t4_that_could_be_either_is_asked_about(record, refusal):
    assert "free or the total" in refusal("time,T4 // 09:00,15")
    assert record("time,T4 // 09:00,15", columns={"T4": "ft4"}).values["ft4"].tolist() == [15]


def test_the_free_hormone_wins_over_the_total(record):
    found = record("time,T4 (ug/dL),FT4 (pmol/L) // 09:00,8,15")
    assert (found.values["ft4"].tolist(), found.notices) == ([15], ())


def test_a_total_that_stands_alone_at_one_visit_is_reported(record):
    found = record("date,T4 (ug/dL),FT4 (pmol/L) // 2024-01-05,8, // 2024-06-05,,15")
    assert "row 2" in found.notices[0].message


def test_one_hormone_in_two_units_is_read_once(record):
    found = record("time,FT4 (ng/dL),FT4 (pmol/L) // 09:00,1.0,12.9 // 10:00,1.2,15.4 // 11:00,1.1,")
    assert found.values["ft4"] == pytest.approx([12.9, 15.4, 14.16], abs=0.01)


def test_two_different_columns_for_one_hormone_are_asked_about(record, refusal):
    text = "time,TSH,TSH // 09:00,1,2"
    assert '"TSH #2"' in refusal(text)
    assert record(text, columns={"TSH #2": "ignore"}).values["tsh"].tolist() == [1]
    assert record(text, columns={"TSH": "tsh", "TSH #2": "tsh"}).values["tsh"].tolist() == [1, 2]


def test_a_file_without_hormones_lists_what_was_found_and_expected(refusal):
    message = refusal("Ward 3 // time,prolactin,LH // 09:00,300,4 // 10:00,280,5")
    assert '"prolactin"' in message
    assert "FT4" in message


@pytest.mark.parametrize("name", ["FT? (pmol/L)", "FTâ‚„"])
def test_a_name_garbled_by_its_encoding_is_reported(record, name):
    (notice,) = record(f"time,TSH mU/L,{name} // 09:00,2,15").notices
    assert (notice.reason, name in notice.message) == ("possible_hormone", True)
