import tracemalloc

import pytest

from portfolios.readers import MAX_BYTES, MAX_VALUES
from portfolios.readers.files import formats
from tests.portfolios.readers.shorthand import refusal, xlsx, zipped

EXCEL_XML = '<?xml version="1.0"?><Workbook><Table><Row ss:Index="{}"><Cell ss:Index="{}"/></Table>'
TOO_MUCH = {
    "bytes": lambda: b"0" * (MAX_BYTES + 1),
    "lines": lambda: b"\n" * (MAX_VALUES + 1),
    "fields": lambda: b"2024-01-31" + b",1" * (2 * MAX_VALUES + 2),
    "ragged rows": lambda: b"2024-01-31,1\n" * 1000 + b"," * 40_000,
    "headers": lambda: b"Date,A\n2024-01-31,1\n" * 3000,
    "zip bomb": lambda: zipped({"a.csv": b"0" * (MAX_BYTES + 1)}),
    "json": lambda: b"[[" + b"1," * MAX_VALUES + b"1]]",
    "ragged json": lambda: (
        b"[%b]" % b",".join(b'{"date":"2024-01-31","k%d":1}' % key for key in range(3000))
    ),
    "far row": lambda: EXCEL_XML.format(10**10, 1).encode(),
    "far column": lambda: EXCEL_XML.format(1, 10**10).encode(),
    "sparse sheet": lambda: xlsx(A={0: {0: 1}, 3000: {3000: 1}}),
    "sheet too sparse to allocate": lambda: xlsx(A={0: {0: 1}, 1_048_575: {16_383: 1}}),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused_in_little_memory(name):
    content = TOO_MUCH[name]()
    tracemalloc.start()
    try:
        message = refusal(content)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "limit" in message
    assert peak < 2 * MAX_BYTES


def test_a_workbook_is_measured_before_it_is_unzipped(monkeypatch):
    monkeypatch.setattr(formats, "MAX_WORKBOOK_BYTES", 2**20)
    assert "Unzipped, the workbook" in refusal(zipped({"xl/workbook.xml": b" " * 2**21}))


def test_nesting_is_refused():
    assert "zip within a zip" in refusal(zipped({"a.zip": zipped({"b.csv": "x"})}))
    assert "nested too deeply" in refusal(b"[" * 100_000)
