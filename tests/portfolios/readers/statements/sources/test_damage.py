"""Whatever is done to a file, the reader answers with a reading or with a cause."""

import random

import pytest

from portfolios.readers.reading import Unreadable
from portfolios.readers.statements import is_statement, read_statement
from tests.portfolios.readers.statements.sources.test_flex import FLEX
from tests.portfolios.readers.statements.sources.test_holdings import LAYOUTS
from tests.portfolios.readers.statements.sources.test_qif import QIF

FILES = {"flex": FLEX, "qif": QIF} | {
    name: LAYOUTS[name][0] for name in ("fidelity", "degiro nl", "interactive brokers", "ing")
}


@pytest.mark.parametrize("name", FILES)
def test_damaged_bytes(name, caplog):
    rng = random.Random(4)
    for _ in range(100):
        content = bytearray(FILES[name].encode())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            noise = rng.choices(b'0019-.,;e"<^\n\xff ', k=rng.randint(0, 2))
            content[at : at + rng.randint(0, 3)] = noise
        is_statement(bytes(content))
        try:
            statement = read_statement(bytes(content))
        except Unreadable:
            continue
        assert all(one.value is None or one.value * one.units >= 0 for one in statement.holdings)
    # The reader logs what it did not foresee.
    assert not caplog.records
