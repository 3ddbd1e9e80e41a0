"""Rows of holdings that repeat others: the lots under a summary, totals, and a second table."""

from collections import defaultdict
from decimal import Decimal
from itertools import groupby

from portfolios.domain.display import plain
from portfolios.domain.ledger import ZERO
from portfolios.readers.statements.figures import CENTS
from portfolios.readers.statements.sources.holdings import words
from portfolios.readers.statements.sources.holdings.rows import Entry
from portfolios.readers.statements.sources.source import Contradicted, Sheet
from portfolios.readers.statements.tables import Row

_LOT = "It is one lot of a position that has its own row."


def without_lots(entries: list[Entry], sheet: Sheet) -> list[Entry]:
    """A position's summary is kept. With no summary, each of its lots is."""
    marked = {one for one in entries if words.LOT.fullmatch(one.texts.get("level", ""))}
    summed = {(one.account, *one.labels) for one in entries if one not in marked}
    gone = {one for one in marked if (one.account, *one.labels) in summed}
    runs: list[list[Entry]] = []
    for entry in entries:
        if entry in marked or not entry.units or entry.is_total:
            runs.append([])
        elif runs and runs[-1] and _continues(runs[-1], entry):
            runs[-1].append(entry)
        else:
            runs.append([entry])
    doubtful = set()
    for run in (run for run in runs if len(run) > 1):
        for summary, lots in ((run[0], run[1:]), (run[-1], run[:-1])):
            if summary.labels and summary.units == _sum(lots, "units"):
                cost = summary.number("cost")
                if cost and abs(cost - _sum(lots, "cost")) > CENTS * len(lots):
                    continue
                if not lots[0].labels or (cost and len(lots) > 1):
                    gone.update(lots)
                else:
                    doubtful.add(summary)
                    sheet.ask(summary.row, "It equals the rows beside it, so it may sum them up.")
                break
    for entry in entries:
        if entry in gone:
            sheet.skip(entry.row, _LOT)
    return [entry for entry in entries if entry not in gone and entry not in doubtful]


def _continues(run: list[Entry], entry: Entry) -> bool:
    first = run[0]
    same = entry.account == first.account and entry.labels[:1] == first.labels[:1]
    return (same and bool(run[-1].labels)) or not entry.labels


def _sum(entries: list[Entry], role: str) -> Decimal:
    return sum((entry.number(role) or ZERO for entry in entries), ZERO)


def ask_about_repeats(sheet: Sheet, start: int, seen: set[tuple[str, str, Decimal]]) -> None:
    """The holdings from `start` on are one table's. It may list those of another again, by lot."""
    own = sheet.holdings[start:]
    del sheet.holdings[start:]
    keys = [(one.account, one.security.label if one.security else "Cash") for one in own]
    units: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for key, holding in zip(keys, own, strict=True):
        units[key] += holding.units
    for key, holding in zip(keys, own, strict=True):
        if (*key, units[key]) in seen:
            row = Row(holding.line, [*key, plain(holding.units)])
            sheet.ask(row, "Another table has the same position, so this may repeat it.")
        else:
            sheet.holdings.append(holding)
    seen.update((*key, total) for key, total in units.items())


def check_totals(entries: list[Entry], sheet: Sheet) -> None:
    """A total is of the rows since the last one, of those under it, or of all so far."""
    runs = [list(run) for _, run in groupby(entries, key=lambda entry: entry.is_total)]
    so_far = ZERO
    in_account: dict[str, Decimal] = defaultdict(Decimal)
    for at, run in enumerate(runs):
        if not run[0].is_total:
            for entry in run:
                so_far += _worth(entry)
                in_account[entry.account] += _worth(entry)
            continue
        above, below = runs[at - 1] if at else [], runs[at + 1] if at + 1 < len(runs) else []
        currencies = {money.currency for one in above if (money := one.money("value"))}
        for total in run:
            stated = total.money("value")
            # A further total may be in another currency, as may the total of mixed rows.
            if (
                not (above and stated and total is run[0])
                or len({stated.currency, *currencies} - {""}) > 1
            ):
                sheet.skip(total.row, "A total is not a holding.")
                continue
            own = sum(map(_worth, above), ZERO)
            others = (
                *(so_far, in_account[above[-1].account], sum(map(_worth, below), ZERO)),
                sum((_worth(one) for one in above if not one.is_cash), ZERO),
            )
            within = CENTS + CENTS / 2 * len(above)
            if abs(own - stated.value) <= within:
                sheet.confirmed.update(one.row.line for one in above)
            elif all(abs(other - stated.value) > within for other in others):
                message = f"The rows above it are worth {own:,.2f}, and not {stated.value:,.2f}."
                sheet.ask(total.row, Contradicted(message))
                continue
            sheet.skip(total.row, "A total is not a holding.")


def _worth(entry: Entry) -> Decimal:
    money = entry.money("value") or (entry.is_cash and len(entry.figures) == 1 and entry.figures[0])
    return money.value if money else ZERO
