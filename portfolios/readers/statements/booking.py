"""Records to the lines of a statement."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta

from portfolios.readers.statements import pairs
from portfolios.readers.statements.checks.conversion import relabel
from portfolios.readers.statements.checks.fills import without_fills
from portfolios.readers.statements.checks.signs import follow_signs
from portfolios.readers.statements.conversions import book_conversions
from portfolios.readers.statements.exchanges import book_exchanges
from portfolios.readers.statements.habits import Habits, habits_of, set_refunds_apart
from portfolios.readers.statements.lines import exact_line, lines_of
from portfolios.readers.statements.records import Booked, Empty, Log, Record, Unclear
from portfolios.readers.statements.rows import RowReader, records_of
from portfolios.readers.statements.spellings import unify
from portfolios.readers.statements.statement import Line


def book(readers: list[RowReader], log: Log) -> Booked:
    records = _until_today(records_of(readers, log), log)
    exact = all(reader.is_own_export for reader in readers)
    if not exact:
        unify(records)
        follow_signs(records, readers[0].answered)
        records = pairs.without_cancelled(without_fills(records, log), log)
        records = pairs.with_splits_joined(records, log)
    habits = [_habits(number, reader, records, log) for number, reader in enumerate(readers)]
    joint = {} if exact else book_conversions(records, log)
    if not exact:
        joint |= book_exchanges([record for record in records if record not in joint], habits, log)
    log.joint.update(joint)
    booked: Booked = {}
    for record in records:
        try:
            if exact:
                booked[record] = [exact_line(record)]
            elif record not in joint:
                booked[record] = lines_of(record, habits[record.table], log)
            elif joint[record]:
                booked[record] = joint[record]
        except Empty as reason:
            log.skip(record.row, str(reason))
        except Unclear as reason:
            log.ask(record.row, *reason.args)
    if not exact:
        pairs.part_contracts(booked, log)
        pairs.drop_repeats(booked, log)
        pairs.settle_splits(booked, log)
        pairs.fund_reinvestments(booked)
        pairs.detach_labels(booked)
    _note_accounts(records, log)
    return booked


def _until_today(records: list[Record], log: Log) -> list[Record]:
    # It is already tomorrow in some markets.
    last = date.today() + timedelta(days=1)
    for record in records:
        if record.date > last:
            log.skip(record.row, f"Its date, {record.date}, is in the future.")
    return [record for record in records if record.date <= last]


def _habits(number: int, reader: RowReader, records: list[Record], log: Log) -> Habits:
    own = [record for record in records if record.table == number]
    if not reader.is_own_export:
        set_refunds_apart(own)
        relabel(own, reader.columns.currency_of, log)
    return habits_of(own, reader.columns)


def with_ids(booked: Booked) -> list[Line]:
    """An id that two rows share identifies neither. A row's further lines get a suffix."""
    uses = Counter(record.external_id for record in booked)
    found = []
    for record, lines in booked.items():
        if not record.external_id or uses[record.external_id] > 1:
            found += lines
            continue
        # The id itself stays with the units, whether or not a dividend was added before them.
        main = next((line for line in lines if line.units), lines[0])
        kinds: Counter[str] = Counter()
        for line in lines:
            kinds[line.type] += line is not main
            count = kinds[line.type]
            suffix = "" if line is main else f":{line.type}{count if count > 1 else ''}"
            found.append(replace(line, external_id=record.external_id + suffix))
    return sorted(found, key=lambda line: line.date)


def _note_accounts(records: list[Record], log: Log) -> None:
    if len(accounts := sorted({record.account for record in records} - {""})) > 1:
        listed = ", ".join(accounts[:5]) + (", …" if len(accounts) > 5 else "")
        message = f"The file holds {len(accounts)} accounts ({listed}), which are read as one."
        log.decisions.note("several_accounts", message)
