"""Damaged files give a result or an InputError. HPT_FUZZ_ROUNDS=20000 makes a long run of it."""

import io
import json
import os
import random
import zipfile
from contextlib import suppress
from datetime import date

import pytest

from lfm_core.errors import InputError
from lfm_core.reading import ReadOptions, preview, read
from tests.reading.formats.printing import page_of, pdf_of

ROUNDS = int(os.environ.get("HPT_FUZZ_ROUNDS", 60))
HL7 = b"""\x0bBHS|^~\\&|LIS\rMSH|^~\\&|LIS|NORTH|||202403051200+0100||ORU^R01|1|P|2.5.1||||||8859/1
PID|1||17^^^H^MR||M\xfcller^Ann||19700101|F\rORC|RE||L1\rOBR|1||L1|TFT|||202403040815
OBX|1|SN|3016-3^TSH^LN||<^0.01|m[IU]/L|0.3-4.2|L|||P\rNTE|1||on Euthyrox 50 \\XB5\\g\\.br\\daily
OBX|2|NM|3024-7^FT4^LN||1.9||>0.8||||F|||202403040815\rSPM|1|||SER
MSH|^~\\&|LIS|NORTH|||202403061200||ORU^R01|2|P|2.5.1\rPID|1||17^^^H^MR\rOBR|1||L1|TFT|||202403040815
OBX|1|NM|3016-3^TSH^LN||0.02|mIU/L|||||C\rOBX|2|NM|LT4^Levothyroxine dose||50|ug/d|||||F\rBTS|2\r\x1c\r"""
FHIR = b"""{"resourceType": "Bundle", "type": "searchset", "entry": [
{"fullUrl": "urn:uuid:p", "resource": {"resourceType": "Patient", "id": "a", "birthDate": "1970-01-01"}},
{"resource": {"resourceType": "DiagnosticReport", "result": [{"reference": "Observation/x"}],
 "effectiveDateTime": "2024-03-04T08:15:00Z", "performer": [{"display": "North"}]}},
{"resource": {"resourceType": "Observation", "id": "x", "meta": {"versionId": "2"}, "status": "amended",
 "subject": {"reference": "urn:uuid:p"}, "code": {"coding": [{"code": "3016-3"}]},
 "note": [{"text": "On PTU"}],
 "valueQuantity": {"value": 0.01, "comparator": "<", "code": "m[IU]/L"},
 "referenceRange": [{"low": {"value": 0.3, "unit": "mU/L"}, "high": {"value": 4.2}}]}},
{"resource": {"resourceType": "Observation", "subject": {"reference": "Patient/a"}, "issued": "2024-06-04",
 "component": [{"code": {"coding": [{"code": "3024-7"}]}, "valueQuantity": {"value": 1.9}}]}},
{"resource": {"resourceType": "MedicationRequest", "status": "active", "subject": {"reference": "Patient/a"},
 "authoredOn": "2024-04-01T10:00:00+02:00", "medicationReference": {"reference": "#m"},
 "contained": [{"resourceType": "Medication", "id": "m", "code": {"text": "Euthyrox 50 mcg"}, "ingredient":
  [{"strength": {"numerator": {"value": 50, "code": "ug"}, "denominator": {"value": 1}}}]}],
 "dosageInstruction": [{"doseAndRate": [{"doseQuantity": {"value": 2}}], "timing": {"repeat":
  {"frequency": 1, "period": 1, "periodUnit": "d", "boundsDuration": {"value": 6, "code": "wk"}}}}]}}]}"""
REPORT = """Patient: Sample, Jo\tMRN: 17\tDOB: 01.02.1970
Received: 15.03.2024\tCollected: 14.03.2024 08:15
Test\tResult\tPrevious\tUnit\tRange
TSH\t<0,01 L\t0,5\tmIU/L\t0,3-4,2
Thyroxine,\t31\t\tpmol/L\t12-22
Free
Free T3
Value: 9.9 pmol/L
Comment: TSH below 0,1 was repeated
Drawn\t14.01.2023\t22.05.2023
TSH\t2.0\t1.1\tmIU/L
"""
ODD_BYTES = [
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
    b"999999999",
    b"-1",
    b"|",
    b"^",
    b"\r",
    b'"',
    b"\\",
    b"<",
    b"1e999",
]
ODD_VALUES = [
    None,
    True,
    0,
    -1,
    1e308,
    5e-324,
    "",
    "NaN",
    "\ud800",
    "#",
    "0001-01-01",
    "2199-12-31T24:00:00-14:00",
]


def mutated(data, rng):
    damaged = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, other = rng.randrange(len(damaged) + 1), rng.randrange(len(damaged) + 1)
        odd = rng.choice(
            [rng.choice(ODD_BYTES), rng.randbytes(1), damaged[other : other + rng.randrange(40)]]
        )
        damaged[at : at + rng.choice([len(odd), len(odd), len(odd), 0, 9])] = odd
    return bytes(damaged[: rng.randrange(len(damaged) + 1)] if rng.random() < 0.15 else damaged)


def mutated_inside(data, rng):
    """A checksum stops nearly all damage to an archive at the door."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w") as target:
        victim = rng.choice(
            [name for name in source.namelist() if "theme" not in name and name.endswith(".xml")]
        )
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), rng) if name == victim else source.read(name))
    return output.getvalue()


def misshapen(data, rng):
    """Valid JSON, with values and structures in the wrong places."""
    tree = json.loads(data)
    holders = [tree]
    for holder in holders:
        holders += [
            v for v in (holder.values() if isinstance(holder, dict) else holder) if isinstance(v, dict | list)
        ]
    for holder in rng.sample(holders, rng.choice([1, 2, 5])):
        key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = json.loads(
            json.dumps(rng.choice([*ODD_VALUES, [holder[key]] * 2, rng.choice(holders[2:])]))
        )
    return json.dumps(tree).encode()


@pytest.mark.parametrize(
    ("kind", "damage"),
    [
        ("hl7", mutated), ("fhir", mutated), ("fhir", misshapen), ("xls", mutated), ("ods", mutated),
        ("ods", mutated_inside), ("xlsx", mutated_inside), ("report", mutated),
        pytest.param("pdf", mutated, marks=pytest.mark.slow),
    ],
)  # fmt: skip
def test_damage_gives_a_result_or_a_clear_error(writers, cell, capfd, kind, damage):
    rows = [
        ["Date", "TSH mU/L"],
        [date(2024, 3, 4), cell(0.01, '"<"0.00', comment="a")],
        [date(2024, 6, 4), 2.5],
    ]
    reports = {"report": REPORT.encode(), "pdf": pdf_of(page_of(REPORT), is_packed=False)}
    whole = {"hl7": HL7, "fhir": FHIR, **reports}.get(kind) or writers[kind](rows, [2])
    assert read(whole).records
    rng, refused = random.Random(kind), 0
    for _ in range(ROUNDS):
        data = damage(whole, rng)
        try:
            reading = read(data, ReadOptions(time_zone=rng.choice([None, "Europe/Berlin"])))
            words = [f"{r.patient_id}: {notice.message}" for r in reading.records for notice in r.notices]
            assert " ".join([*reading.understood.values(), *words]).encode()
        except InputError as error:
            refused += bool(str(error).encode())
            with suppress(InputError):
                preview(data)
    assert 0 < refused < ROUNDS
    assert capfd.readouterr() == ("", "")
