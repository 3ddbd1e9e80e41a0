"""Answers about a statement, as the API and the command take them."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from django.core.exceptions import ValidationError

from portfolios.access import owned_portfolios, visible_series
from portfolios.domain.ledger import Type
from portfolios.models import Portfolio, Series, User
from portfolios.models.fields import NOT_FOUND
from portfolios.readers.statements.statement import BY_ROW, COLUMN_ROLES, SKIP, Mappings
from portfolios.services.series_lookup import SeriesLookup
from portfolios.services.statements.instructions import FundChoice, Instructions, OpeningAnswer
from portfolios.services.typed_numbers import parse_number

T = TypeVar("T")
TYPE_ANSWERS = (*(kind.value for kind in Type), SKIP, BY_ROW)
NO_LEDGER = "There is no such ledger."
_PASSED_ON = (
    *("name", "currency", "track_cash"),
    *("skip_unread", "suggested_openings", "remove_openings"),
    *("split_accounts", "allocation", "holdings_today", "differences"),
)
_FOR_SERIES = ("series", "columns", "role", "shared", "replace")


def editable_ledger(user: User, pk: int, *, or_group: bool = False) -> Portfolio | None:
    kinds = [Portfolio.Kind.LEDGER, *[Portfolio.Kind.GROUP] * or_group]
    return owned_portfolios(user).filter(kind__in=kinds, pk=pk).first()


def instructions_from(user: User | None, filename: str, given: Mapping[str, Any]) -> Instructions:
    """Raises ValidationError under the name of the answer at fault."""
    for name in _FOR_SERIES:
        if given.get(name):
            raise ValidationError({name: "This does not apply to a list of transactions."})

    def each(name: str, parse: Callable[[Any], T]) -> dict[str, T]:
        parsed = {}
        for key, value in (given.get(name) or {}).items():
            try:
                parsed[key] = parse(value)
            except ValidationError as error:
                raise ValidationError({name: f"{key}: {error.messages[0]}"}) from None
        return parsed

    pk, split = given.get("portfolio"), bool(given.get("split_accounts"))
    if given.get("allocation") and (split or pk is not None):
        raise ValidationError({"allocation": "This makes one new portfolio. Give only its name."})
    ledger = editable_ledger(user, pk, or_group=split) if user and pk is not None else None
    if pk is not None and not ledger:
        raise ValidationError({"portfolio": NO_LEDGER})
    if split and ledger and ledger.is_ledger:
        raise ValidationError({"portfolio": "To split the accounts, give a group or a name."})
    visible = visible_series(user) if user else Series.objects.get_queryset().none()
    lookup = SeriesLookup(visible.investable())
    lookup.learn(f"#{pk}" for pk in (given.get("funds") or {}).values())
    pk = given.get("benchmark")
    benchmark = None if pk is None else next(iter(lookup.find(f"#{pk}")), None)
    if pk is not None and not benchmark:
        raise ValidationError({"benchmark": NOT_FOUND})
    return Instructions(
        filename=filename,
        ledger=ledger,
        benchmark=benchmark,
        mappings=Mappings(
            each("column_roles", partial(_one_of, (*COLUMN_ROLES, ""))),
            each("types", partial(_one_of, TYPE_ANSWERS)),
            frozenset(given.get("skip_lines") or ()),
        ),
        funds=each("funds", partial(_fund, lookup)),
        openings=each("openings", _opening),
        **{name: given[name] for name in _PASSED_ON if given.get(name)},
    )


def _one_of(options: Collection[str], value: Any) -> str:
    if value not in options:
        raise ValidationError(f"Choose one of {', '.join(filter(None, options))}.")
    return str(value)


def _fund(lookup: SeriesLookup, value: Any) -> FundChoice:
    if value in ("new", SKIP):
        return FundChoice(skip=value == SKIP)
    if not (found := lookup.find(f"#{value}")):
        raise ValidationError(f"{NOT_FOUND} Give a fund's id, `new` or `skip`.")
    return FundChoice(fund=found[0])


def _opening(value: Any) -> OpeningAnswer:
    """`skip`, `suggested`, `8`, `8@101.5` or `{"units": 8, "price": 101.5}`."""
    if value == SKIP:
        return OpeningAnswer(skip=True)
    if isinstance(value, dict):
        units, price = value.get("units"), value.get("price")
    else:
        units, _, price = str(value).partition("@")
    return OpeningAnswer(units=None if units == "suggested" else number(units), price=number(price))


def number(given: Any) -> Decimal | None:
    return None if given in (None, "") else parse_number(str(given))
