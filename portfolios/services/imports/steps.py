"""Working out what one series of a file would do to the series that it goes into."""

from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError

from portfolios.domain.currencies import currency_code
from portfolios.domain.notes import Note
from portfolios.domain.periods import Frequency, Kind, period_number
from portfolios.domain.rows import Rows
from portfolios.models import Role, Series
from portfolios.models.fields import validate_isin
from portfolios.readers.reading import SeriesReading
from portfolios.services.imports.footings import join_footings
from portfolios.services.imports.matching import agreement, is_quote
from portfolios.services.imports.plan import Step
from portfolios.services.imports.quoting import awaits_prices, currency_by_trades
from portfolios.services.imports.restating import (
    has,
    join_prices,
    lost_extras,
    with_split_convention,
)
from portfolios.services.observations import NO_ROWS, difference, plan_observations

SHOWN_FAULTS = 3


def new_series(step: Step, name: str, owner_id: int | None, usual_currency: str) -> Series:
    found, target = step.found, step.target
    role = target.role or (Role.RATE if found.kind is Kind.YIELD else found.role)
    if not (target.currency or found.currency):
        message = f"The file names no currency, so {usual_currency} is assumed."
        step.notes.append(Note("currency_assumed", message))
    return Series(
        owner_id=owner_id,
        name=name,
        role=role,
        currency=currency_code(target.currency or found.currency or usual_currency),
        base=found.base if role == Role.FX else "",
        price_only=found.price_only,
        split_adjusted=found.split_adjusted,
        total_return=found.total_return,
        fixed_price=found.fixed_price,
        per_100=found.per_100,
        **_identifiers(found),
    )


def work_out(step: Step, before: Rows) -> None:
    """Fill in the step's change, updates and notes, or its faults."""
    assert step.series
    try:
        step.series.check_own_rows()
        if step.creates:
            _check_new(step.series, step.found)
        else:
            _check_currency(step.series, step)
        _plan_rows(step, step.series, before)
    except ValidationError as error:
        for field, messages in error.message_dict.items():
            option = field if field in ("name", "role", "currency", "series") else "file"
            step.faults.setdefault(option, []).extend(messages[:SHOWN_FAULTS])
            if len(messages) > SHOWN_FAULTS:
                step.faults[option].append("Further rows are at fault too.")


def _identifiers(found: SeriesReading) -> dict[str, str]:
    """Those that are fit to store. A mistyped ISIN is no reason to refuse the prices."""
    valid = {
        "symbol": found.symbol if len(found.symbol) <= 40 and found.symbol.isprintable() else ""
    }
    with suppress(ValidationError):
        validate_isin(found.isin)
        valid["isin"] = found.isin
    return valid


def _check_new(series: Series, found: SeriesReading) -> None:
    series.clean_fields(exclude=["owner"])
    if series.role not in Role.values:
        raise ValidationError({"role": f"Choose one of {', '.join(Role.values)}."})
    if found.kind not in series.kinds:
        role = Role(series.role).label.lower()
        raise ValidationError({"role": f"{found.kind.title()}s cannot be stored as a {role}."})
    if series.role == Role.FX and not series.base:
        raise ValidationError({"role": "The file does not say which currency this rate prices."})
    series.clean()


def _check_currency(series: Series, step: Step) -> None:
    stated = currency_code(step.target.currency or step.found.currency)
    given = stated or currency_by_trades(series, step.found)
    if given and given != series.currency and awaits_prices(series):
        message = f"{series.name} was traded in {series.currency}. Its prices will be in {given}."
        step.notes.append(Note("currency_changed", message))
        step.updates["currency"] = given
    elif given and given != series.currency:
        message = f"These figures are in {given}, but {series.name} is in {series.currency}."
        raise ValidationError({"currency": message})
    if step.found.base and series.base and step.found.base != series.base:
        message = f"This rate prices {step.found.base}, but {series.name} prices {series.base}."
        raise ValidationError({"currency": message})


def _plan_rows(step: Step, series: Series, before: Rows) -> None:
    found = step.found
    merging = bool(len(before)) and not step.target.replace
    held = Frequency(series.frequency) if len(before) else None
    frequency = held if merging and held and is_quote(found) else found.frequency
    blank = copy(series)
    if not merging:
        blank.kind = blank.frequency = ""
    after = plan_observations(blank, found.kind, found.rows, frequency, before=NO_ROWS).after
    if merging and np.isin(before.date[before.partial], after.date).any():
        # Whether an unfinished row that is sent again stays so takes the stored rows to tell.
        merged = plan_observations(series, found.kind, found.rows, frequency, before=before).after
        after = replace(after, partial=np.isin(after.date, merged.date[merged.partial]))
    split_adjusted, total_return = found.split_adjusted, found.total_return

    if merging:
        if found.kind is Kind.PRICE:
            total_return, after = join_footings(step, before, after, frequency)
            split_adjusted, joined = _join(step, series, before, after, frequency)
        else:
            given = period_number(after.date, frequency)
            others = ~np.isin(period_number(before.date, frequency), given)
            joined = before.take(others).joined(after)
        step.notes += _stranger_warning(step, before, frequency)
        after = plan_observations(blank, found.kind, joined, frequency, before=NO_ROWS).after
    elif found.kind is Kind.PRICE:
        step.notes += lost_extras(before, after)

    comparable = series.kind == found.kind and held == frequency
    step.change = difference(found.kind, frequency, before, after, comparable=comparable)
    if not step.creates:
        wanted: dict[str, Any] = {
            "total_return": total_return,
            "fixed_price": found.fixed_price or series.fixed_price,
            "per_100": found.per_100 or series.per_100,
        }
        if step.change or total_return != series.total_return or found.dividends_answered:
            wanted |= {
                **{
                    name: getattr(series, name) or text
                    for name, text in _identifiers(found).items()
                },
                "split_adjusted": split_adjusted,
                "price_only": not total_return and _price_only(step, series, merging),
            }
        step.updates |= {name: new for name, new in wanted.items() if new != getattr(series, name)}
        if found.dividends_answered and step.updates.keys() & {"price_only", "total_return"}:
            message = "Importing changes whether the stored series counts as including dividends."
            step.notes.append(Note("dividends_remarked", message))


def _join(
    step: Step, series: Series, before: Rows, fresh: Rows, frequency: Frequency
) -> tuple[bool, Rows]:
    """Whether the joined closes are split-adjusted, and the joined rows."""
    found = step.found
    # A file with neither splits nor the mark says nothing about how it treats them.
    says = found.split_adjusted or has(fresh, "split")
    split_adjusted = found.split_adjusted if says else series.split_adjusted
    if split_adjusted != series.split_adjusted and has(before, "split"):
        before = with_split_convention(before, split_adjusted=split_adjusted)
        message = "The stored closes are restated to treat splits as the file's closes do."
        step.notes.append(Note("splits_restated", message))
    joined = join_prices(before, fresh, frequency)
    step.notes += joined.notes
    if found.price_only and _has_income(before) and len(joined.rows) > len(before):
        message = (
            f"{series.name} counts dividends, but the rows added from this file may leave them out."
        )
        step.notes.append(Note("dividends_missing", message))
    return split_adjusted, joined.rows


def _has_income(rows: Rows) -> bool:
    return has(rows, "adjusted_close") or has(rows, "distribution")


def _price_only(step: Step, series: Series, merging: bool) -> bool:
    assert step.change is not None
    rows = step.found.rows
    if _has_income(rows) and len(rows) == len(step.change.after):
        return False
    if step.found.dividends_answered and not _has_income(step.change.after):
        return step.found.price_only or (series.price_only and len(rows) < len(step.change.after))
    replaced = not merging or (series.total_return and not _has_income(step.change.after))
    return series.price_only or (step.found.price_only and replaced)


def _stranger_warning(step: Step, before: Rows, frequency: Frequency) -> list[Note]:
    common, same = agreement(before, step.found.rows, frequency)
    if common < 3 or same > common / 2 or any(note.code == "rescaled" for note in step.notes):
        return []
    message = (
        f"{common - same:,} of the {common:,} values that {step.name} already has for these dates "
        "differ from the file's. Check that this is the same series, in the same unit."
    )
    return [Note("mostly_different", message)]
