"""The columns that got no role. The proof names them, and one that may matter is asked about."""

import re

import numpy as np

from portfolios.domain.periods import Floats, Mask
from portfolios.readers.statements.checks.sums import CENTS
from portfolios.readers.statements.columns.equations import Fit
from portfolios.readers.statements.columns.roles import CASH, Columns
from portfolios.readers.statements.columns.sheet import Sheet
from portfolios.readers.statements.days import starts_with_date
from portfolios.readers.statements.headers import is_net, meaning_of
from portfolios.readers.statements.securities import is_isin, is_ticker
from portfolios.readers.statements.vocabulary import level_of

_FIGURES = ("fee", "tax", "amount", "gross", "units", "price", "exchange_rate", "accrued_interest")
_ID = re.compile(r"\d{5,}")


def review_unused(columns: Columns, sheet: Sheet, fit: Fit | None) -> None:
    free = columns.free()
    for at in columns.all(""):
        if at in sheet.sizes:
            if not sheet.sizes[at].any() or columns.share(at, starts_with_date) > 0.5:
                continue
            columns.unused.append(at)
            if at in free and _may_be_cash(columns, sheet, fit, at):
                why = "No sum in the file shows whether it is a charge or an amount."
                # A balance would confirm the cash, but not that no tax was withheld.
                of_income = sheet.income[sheet.size(at) > 0].all()
                asked = columns.doubts if of_income else columns.unexplained
                asked.append(columns.question(at, why, _FIGURES))
        elif at in free:
            if columns.share(at, lambda cell: is_isin(cell) or is_ticker(cell)) > 0.9:
                columns.unused.append(at)
            if _may_be_the_side(columns, sheet, at):
                why = "Nothing else in the file tells a sale from a purchase."
                columns.unexplained.append(columns.question(at, why, ["type"]))


def _may_be_the_side(columns: Columns, sheet: Sheet, at: int) -> bool:
    signed = any(
        (sheet.signed.get(n, sheet.zeros) < 0).any() for n in columns.all("units", "amount")
    )
    if signed or sheet.sides.any() or columns.all("type") or meaning_of(columns.headers[at]).role:
        return False
    words = set(columns.samples[at])
    return 2 <= len(words) <= 6 and not any(level_of(w) or re.search(r"\d", w) for w in words)


def _may_be_cash(columns: Columns, sheet: Sheet, fit: Fit | None, at: int) -> bool:
    values = sheet.size(at)
    if columns.share(at, _ID.fullmatch) == 1 or _counts(values):
        return False
    total = sheet.size(*columns.all(*CASH))
    worth = sheet.size(columns.one("units")) * sheet.size(columns.one("price"))
    stated = np.where(total > 0, total, np.maximum(sheet.size(*columns.all("gross")), worth))
    # A charge is less than its row's amount. A row with neither cash nor units may have that here.
    empty = (stated == 0) & (sheet.size(columns.one("units")) == 0)
    matters = (values > 0) & (empty | (values <= 1.3 * stated))
    if meaning_of(columns.headers[at]).role == "amount" and not (fit and fit.holds.any()):
        matters = values > 0
    matters &= ~_repeats(columns, sheet, values, worth)
    if fit and (fit.charges or is_net(columns.headers[fit.terms.total])):
        # All that these trades cost is accounted for.
        matters &= ~(fit.holds & (values > 2 * fit.gaps))
    return bool(matters.any())


def _counts(values: Floats) -> bool:
    return len(values) > 2 and bool((np.abs(np.diff(values)) == 1).mean() > 0.9)


def _repeats(columns: Columns, sheet: Sheet, values: Floats, worth: Floats) -> Mask:
    """The rows in which the column only says again what others do, if it does so in most."""
    charges = columns.all("fee", "tax")
    parts = [at for at in columns.all("") if meaning_of(columns.headers[at]).role in ("fee", "tax")]
    used = [sheet.size(at) for at, role in enumerate(columns.roles) if role and at in sheet.sizes]
    total, charged = sheet.size(*columns.all("amount")), sheet.size(*charges)
    gross = sheet.size(*columns.all("gross"))
    known = np.array([*used, worth, worth / 100, worth * 100, charged, gross - charged])
    known = np.concatenate([known, [total + charged, total - charged]])
    same: Mask = np.asarray((np.abs(known - values) <= float(CENTS) / 2).any(axis=0))
    same |= np.isclose([worth, worth / 100, worth * 100], values, rtol=1e-4).any(axis=0)
    for at in columns.all("exchange_rate"):
        rate = np.where(sheet.size(at) > 0, sheet.size(at), 1)
        converted = np.concatenate([known * rate, known / rate])
        same |= np.isclose(converted, values, rtol=0.003, atol=0.01).any(axis=0) & (rate != 1)
    if any(sheet.sizes.get(at) is not None and (sheet.sizes[at] == values).all() for at in parts):
        # A part of the charges that are read in total.
        same |= values <= charged
    return same if same[values > 0].mean() > 0.5 else np.zeros_like(same)
