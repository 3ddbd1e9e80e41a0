"""Which fund each security of a statement stands for."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from uuid import UUID

from django.core.exceptions import ValidationError

from portfolios.access import visible_series
from portfolios.domain.ledger import TRADES
from portfolios.models import Portfolio, Role, SecurityAlias, Series, Transaction, User
from portfolios.models.fields import validate_isin
from portfolios.readers.statements.statement import Security, Statement
from portfolios.services.imports.matching import folded
from portfolios.services.statements.accounts import storable
from portfolios.services.statements.instructions import FundChoice
from portfolios.services.statements.plan import Match

IDENTIFIERS = ("isin", "cusip", "symbol", "name")
# The ways to match, best first.
WAYS = ("remembered", "isin", "symbol", "name")


def match_securities(
    user: User | None, ledger: Portfolio, statement: Statement, choices: Mapping[str, FundChoice]
) -> dict[Security, Match]:
    """A match for every spelling in the file. Spellings of one security share theirs."""
    traded_first = sorted(statement.lines, key=lambda line: line.type not in TRADES)
    spellings = [one for line in traded_first for one in (line.security, line.to_security) if one]
    spellings += [one.security for one in statement.holdings if one.security]
    whole = _unified([*dict.fromkeys(spellings)])
    # A dividend is often paid in the account's currency, so a trade's counts first.
    currencies: dict[Security, str] = {}
    for line in traded_first:
        if line.security and line.currency:
            currencies.setdefault(whole[line.security], line.currency)
    for line in statement.lines:
        if line.security and line.to_security:
            usual = line.currency or currencies.get(whole[line.security], "")
            currencies.setdefault(whole[line.to_security], usual)
    for held in statement.holdings:
        if held.security and held.currency:
            currencies.setdefault(whole[held.security], held.currency)

    securities = list(dict.fromkeys(whole.values()))
    labels = Counter(security.label for security in securities)
    catalog = _Catalog(user, ledger, securities) if user else None
    matches = {}
    keys: Counter[str] = Counter()
    for security in securities:
        key = security.label
        if labels[key] > 1:
            key = security.isin or security.cusip or key
        # Answers and the plan find a match by its key, so no two may share one.
        keys[key] += 1
        key += f" ({keys[key]})" * (keys[key] > 1)
        currency, choice = currencies.get(security, ""), choices.get(key)
        found = catalog.best(security, currency) if catalog else None
        if choice and not choice.skip:
            found = (choice.fund, "chosen") if choice.fund else None
        fund, by = found or (_new_fund(security, currency, ledger, choice or FundChoice()), "new")
        matches[security] = Match(key, security, currency, fund, by, bool(choice and choice.skip))
    return {spelling: matches[security] for spelling, security in whole.items()}


def remember_matches(user: User, matches: Sequence[Match], batch: UUID) -> None:
    """Keep the user's choices, the new funds, which may be renamed, and ISINs that funds lack."""
    funds = {
        _identifier(match.security): match.fund
        for match in matches
        if match.fund.pk and not match.skip
        if match.by in ("new", "chosen")
        or (match.by in ("symbol", "name") and match.security.isin and not match.fund.isin)
    }
    SecurityAlias.objects.bulk_create(
        [
            SecurityAlias(user=user, identifier=identifier, fund=fund, batch=batch)
            for identifier, fund in funds.items()
        ],
        update_conflicts=True,
        unique_fields=["user", "identifier"],
        update_fields=["fund", "batch"],
    )


def _identifiers(security: Security) -> list[tuple[str, str]]:
    """Strongest first."""
    return [(name, folded(text)) for name in IDENTIFIERS if (text := getattr(security, name))]


def _identifier(security: Security) -> str:
    return storable(":".join(next(iter(_identifiers(security)), ())), 200)


def _codes(security: Security) -> list[tuple[str, str]]:
    """A CUSIP may stand in the place of a symbol, and is part of an American ISIN."""
    codes = [(name.replace("cusip", "symbol"), text) for name, text in _identifiers(security)]
    if cusip := _cusip_in(security.isin):
        codes.append(("symbol", folded(cusip)))
    return codes


def _unified(spellings: list[Security]) -> dict[Security, Security]:
    """Each spelling with all that the file says of it: a row may give the ticker alone."""
    groups: list[list[Security]] = []
    places: dict[tuple[str, str], set[int]] = defaultdict(set)
    for spelling in sorted(spellings, key=lambda one: [not getattr(one, n) for n in IDENTIFIERS]):
        identifiers = _codes(spelling)
        # A weaker code links it only to spellings that no other code tells apart from it.
        candidates = (
            {at for at in places[code] if not rank or not _differs(spelling, groups[at])}
            for rank, code in enumerate(identifiers)
        )
        found = next(filter(None, candidates), set())
        if len(found) == 1:
            place = min(found)
        else:
            place = len(groups)
            groups.append([])
            # Further rows that are spelt like this one join it.
            for code in identifiers[:1]:
                places[code].clear()
        groups[place].append(spelling)
        for identifier in identifiers:
            places[identifier].add(place)
    whole = {}
    for group in groups:
        columns = zip(*map(astuple, group), strict=True)
        merged = Security(*(next(filter(None, texts), "") for texts in columns))
        whole.update(dict.fromkeys(group, merged))
    return dict(sorted(whole.items(), key=lambda pair: pair[1].label.casefold()))


def _differs(security: Security, group: list[Security]) -> bool:
    return any(
        ours and theirs and folded(ours) != folded(theirs)
        for other in group
        for ours, theirs in zip(_exact_codes(security), _exact_codes(other), strict=True)
    )


def _exact_codes(security: Security) -> tuple[str, str, str]:
    return security.isin, security.cusip or _cusip_in(security.isin), security.symbol


def _cusip_in(isin: str) -> str:
    return isin[2:11] if isin[:2] in ("US", "CA") else ""


def _new_fund(security: Security, currency: str, ledger: Portfolio, choice: FundChoice) -> Series:
    isin = security.isin
    try:
        validate_isin(isin)
    except ValidationError:
        isin = ""  # a mistyped one is no reason to refuse the trades
    return Series(
        role=Role.FUND,
        owner_id=ledger.owner_id,
        name=storable(choice.name or security.name or security.label, 200) or "Unnamed security",
        symbol=storable(security.symbol or security.cusip, 40),
        isin=isin,
        currency=choice.currency or currency or ledger.currency,
    )


class _Catalog:
    """The funds that these securities could be, read in a fixed number of queries."""

    def __init__(self, user: User, ledger: Portfolio, securities: Sequence[Security]) -> None:
        visible = visible_series(user).investable().unblended()
        self._ids: dict[tuple[str, str], list[int]] = defaultdict(list)
        for pk, isin, symbol, name in visible.values_list("pk", "isin", "symbol", "name"):
            # A fund that came from VOO.csv has its symbol for a name.
            texts = {"isin": isin or name, "symbol": symbol or name, "name": name}
            for way, text in texts.items():
                self._ids[way, folded(text)].append(pk)
            if cusip := _cusip_in(isin):
                self._ids["symbol", folded(cusip)].append(pk)
        # The ISINs that funds without one of their own have stood for.
        self._isins: dict[int, set[str]] = defaultdict(set)
        aliases = SecurityAlias.objects.filter(user=user)
        for identifier, pk in aliases.values_list("identifier", "fund"):
            self._ids["remembered", identifier].append(pk)
            if identifier.startswith("isin:"):
                self._isins[pk].add(identifier)
        self._funds = visible.in_bulk({pk for one in securities for _, pk in self._hits(one)})
        self._held: set[int] = set()
        if ledger.pk:
            named = Transaction.objects.behind(ledger).order_by().values_list("fund", "to_fund")
            self._held = {pk for funds in named.distinct() for pk in funds}

    def best(self, security: Security, currency: str) -> tuple[Series, str] | None:
        def rank(candidate: tuple[Series, str]) -> tuple:
            fund, way = candidate
            likeness = (fund.shared, fund.currency != currency, not fund.count, fund.pk)
            return fund.pk not in self._held, WAYS.index(way), likeness

        hits = [(self._funds[pk], way) for way, pk in self._hits(security) if pk in self._funds]
        hits = [hit for hit in hits if _may_be(security, *hit)]
        if not security.isin:
            return min(hits, key=rank, default=None)
        own = _identifier(security)
        hits = [
            (fund, way)
            for fund, way in hits
            if way in ("remembered", "isin") or self._isins[fund.pk] <= {own}
        ]
        if found := min(hits, key=rank, default=None):
            self._isins[found[0].pk].add(own)
        return found

    def _hits(self, security: Security) -> Iterator[tuple[str, int]]:
        for way, text in (
            ("remembered", _identifier(security)),
            ("isin", folded(security.isin)),
            ("symbol", folded(security.symbol)),
            ("symbol", folded(security.cusip or _cusip_in(security.isin))),
            ("name", folded(security.name)),
        ):
            yield from ((way, pk) for pk in self._ids.get((way, text), ()))


def _may_be(security: Security, fund: Series, way: str) -> bool:
    if way == "remembered":
        return True
    if fund.simulated and folded(fund.name) != folded(security.name):
        return False
    if fund.isin and security.isin:
        return folded(fund.isin) == folded(security.isin)
    # A fund that was made from a CUSIP has that for its symbol.
    if (cusip := _exact_codes(security)[1]) and cusip in (fund.symbol, _cusip_in(fund.isin)):
        return True
    return not (fund.symbol and security.symbol) or folded(fund.symbol) == folded(security.symbol)
