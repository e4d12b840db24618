import base64
import json
from datetime import date

import pytest

LOINC, UCUM = "http://loinc.org", "http://unitsofmeasure.org"
MARCH, JUNE = "2024-03-04T08:15:00+01:00", "2024-06-04T08:15:00+02:00"
DAILY = {"repeat": {"frequency": 1, "period": 1, "periodUnit": "d"}}


def quantity(value, code=None, **more):
    return {"value": value, **({"code": code, "system": UCUM} if code else {}), **more}


def coded(code, display=None, system=LOINC):
    return {"coding": [{"system": system, "code": code, "display": display}]}


def link(target):
    return {"reference": target}


def resource(kind, **members):
    return {"resourceType": kind, **{name: value for name, value in members.items() if value is not None}}


def observation(value, when=MARCH, code="3016-3", unit="m[IU]/L", **more):
    usual = {"status": "final", "code": coded(code), "subject": link("Patient/a"), "effectiveDateTime": when}
    return resource("Observation", **usual | {"valueQuantity": value and quantity(value, unit)} | more)


def bundle(*resources, **more):
    entries = [entry if "resourceType" not in entry else {"resource": entry} for entry in resources]
    return resource("Bundle", **{"type": "collection", "entry": entries} | more)


def file(*resources, **more):
    return json.dumps(bundle(*resources, **more)).encode()


def dosage(value=100, unit="ug", timing=DAILY, **more):
    return {"timing": timing, "doseAndRate": [{"doseQuantity": quantity(value, unit)}], **more}


def statement(*dosages, name="Levothyroxine", **more):
    usual = {
        "status": "active",
        "subject": link("Patient/a"),
        "medicationCodeableConcept": name and {"text": name},
    }
    return resource("MedicationStatement", **usual | {"dosage": list(dosages)} | more)


def request(micrograms, day, **more):
    order = {"resourceType": "MedicationRequest", "intent": "order", "authoredOn": day}
    return statement() | order | {"dosageInstruction": [dosage(micrograms)]} | more


def tsh(found):
    return found.values["tsh"].tolist()


def said(found):
    return " ".join(notice.message for notice in found.notices)


def course(found):
    """Each change as its day, counted from the first sample's date, and its amount."""
    return [(round((p.time_h + 8.25) / 24), p.micrograms_per_day) for p in found.prescriptions if p.is_change]


VISITS = observation(2.1), observation(3.4, JUNE)


@pytest.mark.parametrize(
    "data",
    [
        file(*VISITS),
        file(bundle(VISITS[1]), bundle(VISITS[0])),
        json.dumps(bundle(*VISITS), indent=2, sort_keys=True).encode("utf-16"),
        "\r\n".join(map(json.dumps, VISITS)).encode("utf-8-sig"),
        json.dumps(VISITS).encode(),
        file(resource("DiagnosticReport", contained=VISITS)),
        file(*(visit | {"id": "same"} for visit in VISITS * 2)),
    ],
    ids=["bundle", "nested", "utf-16", "ndjson", "list", "contained", "twice"],
)
def test_packaging_makes_no_difference(record, data):
    found = record(data)
    assert (found.patient_id, found.start_date, found.start_clock_h) == ("a", date(2024, 3, 4), 8.25)
    # Summer time began in between, and the second visit keeps its time of day.
    assert (tsh(found), found.time_h.tolist(), found.notices) == ([2.1, 3.4], [0, 92 * 24], ())


def test_components_take_the_panels_time_and_patient(record):
    parts = [
        {"code": coded("3016-3"), "valueQuantity": quantity(2.1, "m[IU]/L")},
        {"code": {"text": "FT4"}, "valueQuantity": {"value": 15, "unit": "pmol/l"}},
    ]
    found = record(file(observation(None, component=parts) | {"code": {"text": "TSH"}}))
    assert (tsh(found), found.values["ft4"].tolist(), found.start_clock_h, found.notices) == (
        [2.1],
        [15],
        8.25,
        (),
    )


@pytest.mark.parametrize(("kind", "members"), [("DiagnosticReport", "result"), ("Observation", "hasMember")])
def test_members_inherit_from_what_lists_them(record, kind, members):
    holder = resource(
        kind, subject=link("Patient/b"), effectiveDateTime=MARCH, performer=[link("Organization/o")]
    )
    holder[members] = [link("urn:uuid:1")]
    member = {"fullUrl": "urn:uuid:1", "resource": observation(2.1, None, subject=None)}
    laboratory = resource("Organization", id="o", name="North")
    found = record(file(holder, member, laboratory))
    assert (found.patient_id, found.start_clock_h, found.contexts[0].laboratory) == ("b", 8.25, "North")
    withdrawn = record(
        file(holder | {"status": "entered-in-error"}, member, VISITS[1] | {"subject": link("Patient/b")})
    )
    assert tsh(withdrawn) == [3.4]


def test_references_that_run_in_a_circle_end(record):
    panels = [observation(2, id=a, hasMember=[link(f"Observation/{b}")]) for a, b in ("xy", "yx")]
    assert tsh(record(file(*panels))) == [2, 2]


@pytest.mark.parametrize(
    ("members", "expected"),
    [
        ({"valueQuantity": quantity(0.01, "m[IU]/L", comparator="<")}, (0.01, -1)),
        ({"valueQuantity": quantity(100, "m[IU]/L", comparator=">=")}, (100, 1)),
        ({"valueString": "<0.005 mU/L"}, (0.005, -1)),
        ({"valueRange": {"high": quantity(0.01, "m[IU]/L")}}, (0.01, -1)),
        ({"valueQuantity": quantity(150, "m[IU]/L"), "interpretation": [coded(">")]}, (150, 1)),
        ({"valueQuantity": quantity(1e-05, "m[IU]/L")}, (1e-5, 0)),
    ],
)
def test_values_and_comparators(record, members, expected):
    found = record(file(observation(None, **members)))
    assert (tsh(found)[0], found.censoring["tsh"][0]) == expected


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"status": "cancelled"}, "cancelled"),
        ({"status": "entered-in-error"}, "entered in error"),
        ({"status": "registered"}, "no result yet"),
        ({"valueQuantity": None, "dataAbsentReason": coded("error", "Haemolysed")}, "Haemolysed"),
        ({"valueQuantity": quantity(9, "m[IU]/L", comparator="ad")}, "not a number"),
        ({"valueQuantity": None, "valueRatio": {"numerator": quantity(1)}}, "valueRatio"),
        ({"modifierExtension": [{"url": "http://example.org/negated"}]}, "negated"),
        ({"focus": [link("Patient/fetus")]}, "other than the patient"),
        (
            {"specimen": link("#s"), "contained": [resource("Specimen", id="s", status="unsatisfactory")]},
            "specimen",
        ),
        ({"code": coded("3016-3", "Free T4")}, "3016-3"),
        ({"code": coded("99999-9")}, "99999-9"),
        ({"effectiveDateTime": None}, "no readable time"),
        ({"subject": None}, "names no patient"),
    ],
)
def test_a_result_that_must_not_be_used_is_left_out_and_named(record, members, words):
    found = record(file(VISITS[0], observation(9, JUNE) | members))
    assert tsh(found) == [2.1]
    assert words in said(found)
    assert "resource 2" in said(found).lower()


@pytest.mark.parametrize(
    "versions",
    [
        [observation(9), observation(2, status="corrected")],
        [observation(9, status="preliminary"), observation(2)],
        [
            observation(9, status="amended", issued="2024-03-05T10:00:00Z"),
            observation(2, status="amended", issued="2024-03-06T10:00:00Z"),
        ],
        [
            observation(9, JUNE, id="x", meta={"versionId": "9"}),
            observation(2, id="x", meta={"versionId": "10"}),
        ],
        [
            observation(9, id="x", meta={"versionId": "1"}),
            observation(9, id="x", meta={"versionId": "2"}, status="entered-in-error"),
            observation(2, id="y"),
        ],
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_version_is_used_wherever_it_stands(record, versions, order):
    found = record(file(*versions[::order]))
    assert (tsh(found), '"9"' in said(found)) == ([2], True)


def test_a_history_lists_the_newest_first_and_may_delete(record):
    deletion = {"request": {"method": "DELETE", "url": "Observation/y"}}
    versions = observation(2, id="x"), observation(9, id="x"), deletion, observation(8, JUNE, id="y")
    assert tsh(record(file(*versions, type="history"))) == [2]


@pytest.mark.parametrize(
    ("code", "value", "unit", "hormone", "expected", "words"),
    [
        ("3024-7", 1.2, "ng/dL", "ft4", 15.45, None),
        ("3024-7", 1.2, "ng.dL-1", "ft4", 15.45, None),
        ("14920-3", 15, "fmol/mL", "ft4", 15, None),
        ("3051-0", 3, "pg/mL{free}", "ft3", 4.61, None),
        ("3016-3", 2, "u[iU]/mL", "tsh", 2, None),
        ("14920-3", 4, None, "ft4", 4, "pmol/L was assumed from its LOINC"),
        ("3024-7", 6, None, "ft4", 77.23, "ng/dL was assumed from its LOINC"),
        ("3051-0", 5, None, "ft3", 7.68, "pg/mL was assumed from its LOINC"),
        ("14928-6", 3, None, "ft3", 3, "pmol/L was assumed from its LOINC"),
        ("3051-0", 5, "pmol/L", "ft3", 5, "by mass"),
    ],
)
def test_units_as_written_or_as_the_code_implies(record, code, value, unit, hormone, expected, words):
    found = record(file(observation(value, code=code, unit=unit)))
    assert found.values[hormone][0] == pytest.approx(expected, abs=0.01)
    assert words in said(found) if words else found.notices == ()


def test_a_unit_that_does_not_fit_is_refused_until_it_is_set(record, refusal):
    data = file(observation(None, valueQuantity=quantity(2, "m[IU]/mL", unit="mU/L")))
    assert "m[IU]/mL" in refusal(data)
    assert tsh(record(data, units={"tsh": "mU/L"})) == [2]


@pytest.mark.parametrize(
    ("ranges", "expected"),
    [
        ([{"low": quantity(12), "high": quantity(22, "pmol/L")}], (12, 22)),
        ([{"high": quantity(2, "ng/dL")}], (None, pytest.approx(25.74, abs=0.01))),
        ([{"text": "12 - 22"}], (12, 22)),
        (
            [
                {"low": quantity(16), "type": coded("treatment")},
                {"low": quantity(12), "type": coded("normal")},
            ],
            (12, None),
        ),
        ([{"low": quantity(n), "age": {"low": quantity(n)}} for n in (9, 12)], None),
        ([{"low": quantity(12, "%"), "high": quantity(22)}], None),
    ],
)
def test_each_results_own_range(record, ranges, expected):
    found = record(file(observation(15, code="14920-3", unit="pmol/L", referenceRange=ranges)))
    assert found.contexts[0].reference_ranges.get("ft4") == expected
    assert ("reference range" in said(found)) == (expected is None)


def test_utc_is_not_the_patients_clock_until_a_zone_is_given(record):
    data = file(observation(2, "2024-07-01T16:00:00Z"))
    assert (record(data).start_clock_h, "UTC" in said(record(data))) == (None, True)
    assert record(data, time_zone="America/Los_Angeles").start_clock_h == 9


@pytest.mark.parametrize(
    ("members", "clock_h", "words"),
    [
        ({"effectiveInstant": "2024-03-04T08:15:00.000-05:00"}, 8.25, None),
        ({"effectivePeriod": {"start": MARCH, "end": JUNE}}, 8.25, "period"),
        ({"effectiveDateTime": "2024-03-04"}, None, None),
        ({"effectiveDateTime": "2024-03"}, None, "month"),
        ({"issued": MARCH}, 8.25, "issued"),
        (
            {
                "specimen": link("#s"),
                "contained": [resource("Specimen", id="s", collection={"collectedDateTime": MARCH})],
            },
            8.25,
            None,
        ),
    ],
)
def test_the_time_of_the_draw(record, members, clock_h, words):
    found = record(file(observation(2, None, **members)))
    assert found.start_clock_h == clock_h
    assert words in said(found) if words else found.notices == ()


NUMBER = {"system": "urn:north", "value": "17"}
PATIENT = {"fullUrl": "urn:uuid:p", "resource": resource("Patient", id="a", identifier=[NUMBER])}


@pytest.mark.parametrize(
    ("subject", "people"),
    [
        (link("urn:uuid:p"), 1),
        (link("Patient/a/_history/3"), 1),
        (link("Patient?identifier=urn:north|17"), 1),
        ({"identifier": NUMBER}, 1),
        (link("Patient/b"), 2),
        (link("Group/a"), 2),
        ({"identifier": NUMBER | {"system": "urn:south"}}, 2),
        ({"display": "Somebody"}, 2),
    ],
)
def test_ways_to_name_a_patient(reading, subject, people):
    records = reading(file(PATIENT, VISITS[0], observation(3, JUNE, subject=subject))).records
    assert len({found.patient_id for found in records}) == len(records) == people


@pytest.mark.parametrize(
    "resources",
    [
        [{"fullUrl": f"https://{host}.example/Observation/1", "resource": VISITS[0]} for host in "xy"],
        [observation(2, subject=link("#p"), contained=[resource("Patient", id="p")])] * 2,
        [bundle(resource("Patient", id="a", birthDate=born), VISITS[0]) for born in ("1970", "1980")],
    ],
    ids=["two servers", "contained", "two dates of birth"],
)
def test_one_id_may_be_two_people(reading, resources):
    assert len({found.patient_id for found in reading(file(*resources)).records}) == 2


def weekly(*days):
    return {"repeat": {"dayOfWeek": days}}


TABLET = resource(
    "Medication",
    id="m",
    code=coded("H03AA01", system="http://www.whocc.no/atc"),
    ingredient=[{"strength": {"numerator": quantity(50, "ug"), "denominator": quantity(1, "{tbl}")}}],
)


@pytest.mark.parametrize(
    ("medication", "micrograms"),
    [
        (statement(dosage(0.075, "mg")), 75),
        (statement(dosage(700, timing={"repeat": {"frequency": 1, "period": 1, "periodUnit": "wk"}})), 100),
        (statement(dosage(25, timing={"repeat": {"period": 12, "periodUnit": "h"}})), 50),
        (statement(dosage(25, timing={"repeat": {"when": ["MORN", "EVE"]}})), 50),
        (statement(dosage(25, timing={"repeat": {"when": ["MORN", "AC"]}})), 25),
        (statement(dosage(25, timing={"repeat": DAILY["repeat"] | {"when": ["WAKE", "ACM"]}})), 25),
        (statement(dosage(25, timing={"repeat": DAILY["repeat"] | {"when": ["MORN", "HS"]}})), None),
        (statement(dosage(50, timing={"code": coded("QOD")})), 25),
        (
            statement(
                dosage(70, timing=weekly("mon", "tue", "wed", "thu", "fri")),
                dosage(35, timing=weekly("sat", "sun")),
            ),
            60,
        ),
        (statement(dosage(2, "{tbl}"), name="Levothyroxine Sodium 0.075 MG Oral Tablet"), 150),
        (statement(dosage(1.5, "{tbl}"), name=None, medicationReference=link("#m"), contained=[TABLET]), 75),
        (statement({"text": "75 mcg daily"}), 75),
        (statement({"text": "1 tablet daily"}, name="Euthyrox 50 mcg"), 50),
        (statement(dosage(), status="not-taken"), 0),
        (statement(name="Euthyrox 50 mcg"), None),
        (statement(dosage(5, "mL"), name="Levothyroxine 50 mcg/5 mL"), None),
        (statement(dosage(asNeededBoolean=True)), None),
        (statement(dosage(50, sequence=1), dosage(100, sequence=2)), None),
        (statement(dosage(), status="on-hold"), None),
        (statement(dosage(), status="stopped"), None),
    ],
)
def test_the_daily_amount(record, medication, micrograms):
    found = record(file(VISITS[0], medication | {"effectiveDateTime": MARCH}))
    assert [(p.drug, p.time_h, p.micrograms_per_day) for p in found.prescriptions] == [
        ("levothyroxine", 0, micrograms)
    ]
    assert bool(found.notices) == (micrograms is None)


def test_an_antithyroid_drug(record):
    thrice = {"repeat": {"frequency": 3, "period": 1, "periodUnit": "d"}}
    (found,) = record(file(VISITS[0], statement(dosage(5, "mg", thrice), name="Thiamazol"))).prescriptions
    assert (found.drug, found.micrograms_per_day) == ("methimazole", 15_000)


TEN_DOSES = {"repeat": {"count": 10, "frequency": 2, "period": 1, "periodUnit": "d"}}


def during(start, end=None):
    return {"effectivePeriod": {"start": start, "end": end}, "status": "completed" if end else "active"}


@pytest.mark.parametrize(
    ("medication", "expected", "words"),
    [
        ([statement(dosage(50), **during("2024-03-01", "2024-03-10"))], [(-3, 50), (7, 0)], None),
        (
            [
                statement(dosage(75), **during("2024-03-11")),
                statement(dosage(50), **during("2024-03-01", "2024-03-10")),
            ],
            [(-3, 50), (7, 75)],
            None,
        ),
        (
            [
                request(50, "2024-03-01", status="stopped"),
                request(50, "2024-03-08", status="completed"),
                request(75, "2024-03-14"),
            ],
            [(-3, 50), (10, 75)],
            None,
        ),
        ([request(50, "2024-03-01"), statement(dosage(50), **during("2024-03-01"))], [(-3, 50)], None),
        ([request(50, "2024-03-01"), request(75, "2024-03-14")], [(-3, 50), (10, 75)], "replace it"),
        ([request(50, "2024-03-01"), request(25, "2024-03-01")], [(-3, None)], "different amounts"),
        ([request(50, "2024-03-01", status="stopped")], [(-3, None)], "date is not given"),
        (
            [
                request(
                    50,
                    "2024-03-01",
                    status="completed",
                    dispenseRequest={"validityPeriod": {"end": "2024-03-10"}},
                )
            ],
            [(-3, 50), (7, None)],
            "date is not given",
        ),
        ([request(50, "2024-03-01", status="cancelled")], [], "cancelled"),
        ([request(50, "2024-03-01", intent="proposal")], [], "proposal"),
        ([request(50, "2024-03-01", intent="plan")], [], "plan"),
        ([request(50, "2024-03-01", intent="plan", reportedBoolean=True)], [(-3, 50)], None),
        (
            [request(50, "2024-03-01", dosageInstruction=[dosage(50, timing=TEN_DOSES)])],
            [(-3, 100), (2, 0)],
            None,
        ),
        ([statement(dosage(50, timing={"event": ["2024-03-06"]}))], [(2, 50), (3, 0)], None),
        ([request(50, "2024-03-01", doNotPerform=True)], [], "doNotPerform"),
        ([request(50, "2024-03-01", subject=link("Patient/b"))], [], "nobody who has results"),
        (
            [request(50, "2024-03-01", medicationCodeableConcept=coded("966222", system="rxnorm"))],
            [],
            "only a code",
        ),
        ([request(500, "2024-03-01", medicationCodeableConcept={"text": "Metformin"})], [], None),
    ],
)
def test_doses_with_their_dates(record, medication, expected, words):
    found = record(file(*VISITS, *medication))
    assert course(found) == expected
    assert words in said(found) if words else found.notices == ()


def test_a_course_of_unknown_start_still_ends(record):
    found = record(file(*VISITS, statement(dosage(50), **during(None, "2024-03-10"))))
    assert [(p.time_h is None, p.micrograms_per_day) for p in found.prescriptions] == [(True, 50), (False, 0)]


def test_an_administration_is_a_single_dose(record):
    given = {
        "resourceType": "MedicationAdministration",
        "status": "completed",
        "dosage": {"dose": quantity(0.6, "mg")},
    }
    (dose,) = record(
        file(*VISITS, statement() | given | {"effectiveDateTime": "2024-03-04T09:00:00+01:00"})
    ).doses
    assert (dose.drug, dose.time_h, dose.micrograms) == ("levothyroxine", 0.75, 600)


LETTER = {
    "contentType": "text/plain",
    "data": base64.b64encode(b"Well. " * 2000 + b"Takes Synthroid.").decode(),
}


@pytest.mark.parametrize(
    "mention",
    [
        observation(2, JUNE, note=[{"text": "unter L-Thyroxin"}]),
        resource(
            "MedicationDispense",
            subject=link("Patient/a"),
            medicationCodeableConcept={"text": "Euthyrox 50 µg"},
        ),
        resource(
            "CarePlan", subject=link("Patient/a"), text={"div": "<div>Continue <b>levothyroxine</b></div>"}
        ),
        resource("DocumentReference", subject=link("Patient/a"), content=[{"attachment": LETTER}]),
    ],
)
def test_a_mention_anywhere_reaches_that_patient_alone(reading, mention):
    first, second = reading(file(VISITS[0], observation(2, subject=link("Patient/b")), mention)).records
    assert [(p.drug, p.micrograms_per_day) for p in first.prescriptions] == [("levothyroxine", None)]
    assert "medication_mentioned" in [notice.code for notice in first.notices]
    assert (second.prescriptions, second.notices) == ((), ())


@pytest.mark.parametrize(
    "data",
    [
        file(*VISITS, type="searchset", link=[{"relation": "next", "url": "page2"}]),
        file(*VISITS, resource("OperationOutcome", issue=[{"severity": "error"}])),
        file(
            *VISITS, resource("DiagnosticReport", result=[link("Observation/gone") | {"display": "Free T4"}])
        ),
    ],
)
def test_an_incomplete_export_is_pointed_out(record, data):
    assert [notice.code for notice in record(data).notices] == ["file_incomplete"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (file(*VISITS)[:-30], "cut off"),
        (file(*VISITS).replace(b'"value": 2.1', b'"value": 2.1, "value": 21'), "two values"),
        (b'{"resourceType": "Bundle", "entry": ' + b"[" * 101 + b"]" * 101 + b"}", "nesting"),
        (b'{"resourceType": "Bundle", "entry": ' + b"[" * 100_000, "nesting"),
        (b'<Bundle xmlns="http://hl7.org/fhir"/>', "as JSON"),
        (file(PATIENT), "no OBX segment or Observation"),
    ],
    ids=range(6),
)
def test_refusals(refusal, data, words):
    assert words in refusal(data)


def test_the_users_corrections_apply(record):
    data = file(observation(21), request(50, "2024-03-01"))
    found = record(data, values={(1, "tsh"): "2.1", (2, "levothyroxine"): "75"})
    assert (tsh(found), course(found)) == ([2.1], [(-3, 75)])


def test_a_reference_that_fits_two_patients_is_refused(refusal):
    twins = [
        resource("Patient", id="a", birthDate=born, meta={"versionId": born}) for born in ("1970", "1980")
    ]
    assert "different patients" in refusal(file(*twins, *VISITS))


def test_results_that_name_nobody_take_the_only_patients_medication(record):
    anonymous = observation(2, subject=None)
    assert len(record(file(anonymous, statement(dosage()))).prescriptions) == 1
    found = record(file(anonymous, statement(dosage()), statement(dosage(), subject=link("Patient/b"))))
    assert (found.prescriptions, "nobody who has results" in said(found)) == ((), True)


@pytest.mark.parametrize(("more", "drugs"), [("", 0), (", on Synthroid", 1)])
def test_a_narrative_may_name_its_test(record, more, drugs):
    total = observation(7, code="3026-2", unit="ug/dL") | {"code": coded("3026-2", "Thyroxine")}
    assert (
        len(record(file(total | {"text": {"div": f"<div>Thyroxine 7{more}</div>"}})).prescriptions) == drugs
    )


def test_orders_without_dates_give_no_amount_at_past_visits_and_are_named(record):
    found = record(file(*VISITS, request(50, None, status="completed"), request(75, None)))
    assert ([p.micrograms_per_day for p in found.prescriptions], found.daily_doses) == ([None], ())
    assert "50 µg" in said(found)
    assert "75 µg" in said(found)


def test_events_with_times_of_day_are_single_doses(record):
    events = {"event": ["2024-03-04T09:15:00+01:00", "2024-03-05T08:15:00+01:00"]}
    found = record(file(*VISITS, statement(dosage(200, timing=events))))
    assert ([(dose.time_h, dose.micrograms) for dose in found.doses], found.prescriptions) == (
        [(1, 200), (24, 200)],
        (),
    )


@pytest.mark.parametrize(("status", "remarks"), [("active", ("Pregnancy",)), ("resolved", ())])
def test_only_a_current_pregnancy_reaches_the_samples(record, status, remarks):
    condition = resource("Condition", subject=link("Patient/a"), code={"text": "Pregnancy"})
    assert (
        record(file(VISITS[0], condition | {"clinicalStatus": coded(status)})).contexts[0].remarks == remarks
    )
