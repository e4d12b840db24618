import io

import openpyxl
import pytest
from hypothesis import Phase, given, settings

from lfm_core.errors import InputError
from lfm_core.reading import ReadOptions, read


@pytest.fixture(scope="session")
def reading():
    """Read text in which " // " ends a line."""

    def read_text(text, **options):
        data = text if isinstance(text, bytes) else text.replace(" // ", "\n").encode()
        return read(data, ReadOptions(**options))

    return read_text


@pytest.fixture(scope="session")
def record(reading):
    def only_record(text, **options):
        (only,) = reading(text, **options).records
        return only

    return only_record


@pytest.fixture(scope="session")
def refusal(reading):
    def message(text, **options):
        with pytest.raises(InputError) as caught:
            reading(text, **options)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def workbook():
    def build(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        output = io.BytesIO()
        book.save(output)
        return output.getvalue()

    return build


@pytest.fixture(params=[0.15, pytest.param(1, marks=pytest.mark.slow)], ids=["quick", "full"])
def check_examples(request):
    """Check a claim on seeded examples from a strategy: a few in the quick suite, and all in the slow one."""

    def check(claim, strategy, count):
        examples = round(count * request.param)
        seeded = settings(
            max_examples=examples, derandomize=True, deadline=None, database=None, phases=[Phase.generate]
        )
        seeded(given(strategy)(claim))()

    return check
