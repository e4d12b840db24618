import io

import openpyxl
import pytest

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
