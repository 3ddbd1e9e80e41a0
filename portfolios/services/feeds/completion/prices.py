"""Choosing one fund's listing, and storing its prices. None is better than another security's."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone

from portfolios.domain.currencies import major_unit
from portfolios.domain.display import number, percent
from portfolios.domain.periods import Frequency, Kind
from portfolios.models import Feed, Series
from portfolios.models.fields import INVESTABLE
from portfolios.providers import History, ProviderError
from portfolios.readers.cells.words import fold
from portfolios.services.feeds.completion.asking import Asker
from portfolios.services.feeds.completion.listings import Lead, Listing, listings_of, own_symbol
from portfolios.services.feeds.completion.needs import why_unlisted
from portfolios.services.feeds.completion.references import References
from portfolios.services.feeds.delivery import deliver, lock_series
from portfolios.services.feeds.limits import check_room, lock_catalog
from portfolios.services.trade_fit import Fit, Trade, fit_of, trades_in

MOST_HISTORIES = 6
CURRENT_WITHIN = timedelta(10)
# Trades in so many weeks do not match another security's closes by chance.
CONVINCING = 3
_WRONG_CURRENCY = "{} has your trades’ prices, but in {}. Is {} the right currency for them?"
_SAYS_NOTHING = re.compile(
    r"inc|corp\w*|company|ltd|limited|plc|group|holdings?|the|and|class|common|stock|shares?|shs"
    r"|etf|ucits|funds?|index|trust|acc|dist|usd|eur|gbp|new|com|adr|ord"
)


@dataclass(frozen=True)
class Candidate:
    listing: Listing
    history: History
    fit: Fit
    same_currency: bool

    @property
    def current(self) -> bool:
        return self.history.rows.date[-1].item() >= timezone.localdate() - CURRENT_WITHIN

    @property
    def ideal(self) -> bool:
        return self.same_currency and self.current and self.fit.checked == self.fit.trades

    @property
    def rank(self) -> tuple:
        return self.fit.agreed, self.current, self.same_currency, self.listing.lead


def find_prices(fund: Series, typed: str, asker: Asker, references: References) -> str:
    """Why it got none, or nothing if it did."""
    feed = getattr(fund, "feed", None)
    if not typed and (reason := _why_not_ask(fund, feed)):
        return reason
    if not asker.begin(adding=0 if feed else 1):
        return "It was not asked for, since a limit was reached."
    asked_at = timezone.now()
    candidates, doubts = _candidates(fund, typed, asker, references)
    for one in sorted(candidates, key=lambda one: one.rank, reverse=True):
        try:
            _store(fund.pk, one, asked_at)
            return ""
        except ProviderError as error:
            doubts.insert(0, str(error))
        except ValidationError as error:
            doubts.insert(0, error.messages[0])
    if asker.give_up() and not doubts:
        return "No source for it was available."
    return doubts[0] if doubts else f"No source knows {typed or own_symbol(fund) or fund.isin}."


def _why_not_ask(fund: Series, feed: Feed | None) -> str:
    if feed and feed.paused:
        return "Its source is paused."
    if fund.count and (fund.kind, fund.frequency) != (Kind.PRICE, Frequency.DAILY):
        return f"It has {fund.frequency} {fund.kind}s, which a source cannot continue."
    return why_unlisted(fund) or (
        "" if own_symbol(fund) or fund.isin else "It has no ticker or ISIN."
    )


def _candidates(
    fund: Series, typed: str, asker: Asker, references: References
) -> tuple[list[Candidate], list[str]]:
    """The listings that can be accepted, and why the others that exist cannot."""
    trades = trades_in(fund, asker.user.pk)
    accepted: list[Candidate] = []
    doubts: list[str] = []
    for listing in listings_of(fund, typed, asker):
        try:
            history = asker.history(listing.source, listing.symbol)
        except ProviderError:
            continue
        if history.role not in INVESTABLE:
            continue
        # A rate is fetched only for a listing that more than a guess speaks for.
        if trades and (listing.lead > Lead.GUESSED or "." not in listing.symbol):
            with asker.aside():
                references.convert([history.currency], references.currency)
        same = major_unit(history.currency) == major_unit(fund.currency)
        one = Candidate(listing, history, _fit(trades, history, references), same)
        if one.fit.contradicted and not same and _as_if_its_own(trades, history, references):
            doubts.insert(
                0, _WRONG_CURRENCY.format(listing.symbol, history.currency, fund.currency)
            )
        elif doubt := _doubt(fund, one, asker):
            doubts.append(doubt)
        else:
            accepted.append(one)
            if one.ideal or listing.lead is Lead.TYPED:
                break
        if len(accepted) + len(doubts) >= MOST_HISTORIES:
            break
    return accepted, doubts


def _fit(trades: list[Trade], history: History, references: References) -> Fit:
    rows, adjusted = history.rows, history.split_adjusted
    return fit_of(trades, rows, history.currency, references.exchange, split_adjusted=adjusted)


def _as_if_its_own(trades: list[Trade], history: History, references: References) -> bool:
    """A statement that names no currency is taken to be in its user's, which may be wrong."""
    relabelled = [one._replace(currency=major_unit(history.currency)) for one in trades]
    return _fit(relabelled, history, references).confirmed


def _doubt(fund: Series, one: Candidate, asker: Asker) -> str:
    (code, symbol, lead), history, fit = one.listing, one.history, one.fit
    if fit.contradicted:
        if 0.5 < fit.ratio < 1.5:
            off = f"{percent(abs(fit.ratio - 1), 0)} {'above' if fit.ratio > 1 else 'below'}"
        else:
            off = f"{number(fit.ratio)} times"
        return f"The closes of {symbol} are {off} the prices that you traded at."
    if fund.isin and history.isin and fund.isin != history.isin and lead < Lead.TYPED:
        return f"{symbol} has another ISIN, {history.isin}."
    if not one.same_currency and fund.count:
        return (
            f"{symbol} is quoted in {history.currency}, and the stored prices in {fund.currency}."
        )
    if lead >= Lead.ISIN or fit.agreed >= CONVINCING:
        return ""
    name = asker.sources[code].name_of(symbol, history)
    alike = _alike(fund, name, symbol)
    if fit.confirmed:
        sure = alike or (alike is None and one.same_currency)
    else:
        # With trades, none of which it covers, the ticker has probably changed hands.
        sure = (
            one.same_currency and not fit.trades and (alike or (alike is None and lead is Lead.OWN))
        )
    if sure:
        return ""
    return f"{symbol} is “{name}” in {history.currency}. If that is it, enter {symbol}."


def _alike(fund: Series, name: str, symbol: str) -> bool | None:
    """Whether the names share a word, or a broker's stump of one. None if either is only a code."""
    codes = set(re.findall(r"\w+", fold(f"{symbol} {fund.symbol} {fund.isin}")))

    def words(text: str) -> list[str]:
        return [w for w in re.findall(r"\w{3,}", fold(text)) if not _SAYS_NOTHING.fullmatch(w)]

    ours, theirs = words(fund.name), words(name)
    if set(ours) <= codes or not theirs or name == symbol:
        return None
    return any(a.startswith(b) or b.startswith(a) for a in ours for b in theirs)


@transaction.atomic
def _store(pk: int, one: Candidate, asked_at: datetime) -> None:
    if not (fund := Series.objects.filter(pk=pk).first()):
        return
    lock_catalog(fund.owner_id)
    lock_series(fund)
    known = Feed.objects.filter(pk=pk).first()
    if known and known.last_success and known.last_success > asked_at:
        return  # another run was quicker
    check_room(fund.owner_id, 0 if known else 1)
    if not (one.same_currency or fund.count):
        # A statement only suggests its fund's currency, and each transaction keeps its own.
        fund.currency = major_unit(one.history.currency)
    fund.symbol = fund.symbol or one.listing.symbol
    fund.save(update_fields=["currency", "symbol"])
    feed = Feed(series=fund, provider=one.listing.source, symbol=one.listing.symbol)
    if known and (known.provider, known.symbol) == (feed.provider, feed.symbol):
        feed.delivered = known.delivered  # which is what tells the hand corrections
    deliver(feed, one.history, asked_at)
