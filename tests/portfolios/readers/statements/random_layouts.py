"""A simulated ledger, and the many ways in which a broker might write it down."""

import csv
import io
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

HOME, ABROAD = "EUR", "USD"
HEADERS = {
    "date": ["Date", "Trade date", "Datum"],
    "type": ["Type", "Action", "Transaction type"],
    "symbol": ["Symbol", "Ticker"],
    "units": ["Quantity", "Shares", "Aantal"],
    "price": ["Price", "Unit price", "Koers"],
    "fee": ["Commission", "Fees", "Courtage"],
    "duty": ["Stamp duty", "Other charges"],
    "tax": ["Withholding tax", "Tax"],
    "gross": ["Gross amount", "Principal"],
    "amount": ["Amount", "Bedrag"],
    "net": ["Net amount", "Total"],
    "debit": ["Debit"],
    "credit": ["Credit"],
    "rate": ["Exchange rate", "FX rate"],
    "balance": ["Balance", "Saldo"],
    "currency": ["Currency"],
    "price_currency": ["Price currency"],
    "account_currency": ["Account currency"],
    "level": ["Level of detail"],
    "quote": ["Current price", "Last price"],
    "change": ["Change"],
    "gain": ["Realized gain"],
    "worth_today": ["Current value"],
    "noise": ["Yield"],
}
DECOYS = ["quote", "change", "gain", "worth_today", "noise"]
# What a user who knows the file says that each column holds.
ROLES = {name: name for name in ("date", "type", "symbol", "units", "price", "fee", "tax", "gross")}
ROLES |= {"duty": "fee", "net": "amount", "amount": "amount", "rate": "exchange_rate"}
ROLES |= {"debit": "debit", "credit": "credit", "balance": "balance"}
ROLES |= dict.fromkeys(("currency", "price_currency", "account_currency"), "currency")


def cents(value):
    return round(Decimal(value), 2)


@dataclass(frozen=True)
class Event:
    """Money is in the home currency, except `price`, which `rate` converts to it."""

    day: date
    type: str
    symbol: str = ""
    units: Decimal = Decimal(0)
    price: Decimal = Decimal(0)
    rate: Decimal = Decimal(1)
    amount: Decimal = Decimal(0)
    fee: Decimal = Decimal(0)
    duty: Decimal = Decimal(0)
    tax: Decimal = Decimal(0)
    level: str = ""

    @property
    def gross(self):
        way = -1 if self.type in ("Buy", "Withdrawal") else 1
        return way * (self.amount or cents(self.units * self.price * self.rate))

    @property
    def net(self):
        return self.gross - self.fee - self.duty - self.tax


@dataclass
class File:
    text: bytes
    events: list[Event]
    # By header: what each column is.
    columns: dict[str, str]
    answers: dict[str, str] = field(default_factory=dict)


def ledger(rng, *, foreign, fees, duties, taxes):
    prices = {symbol: rng.uniform(8, 400) for symbol in ("ZORB", "QUIL", "MOTH")}
    day, events = date(2021, 1, 1) + timedelta(rng.randrange(600)), []
    for number in range(rng.randint(3, 14)):
        day += timedelta(rng.randint(1, 40))
        kind = rng.choice(["Buy", "Buy", "Sell", "Dividend", "Deposit", "Withdrawal"])
        kind, symbol = kind if number > 1 else "Buy", rng.choice(list(prices))
        amount = cents(rng.uniform(20, 3000))
        if kind == "Dividend":
            tax = cents(amount * Decimal("0.15") * taxes)
            events.append(Event(day, kind, symbol, amount=amount, tax=tax))
        elif kind in ("Buy", "Sell"):
            units = Decimal(rng.randint(8, 300)) + rng.choice([0, 0, Decimal("0.375")])
            price = cents(prices[symbol] * rng.uniform(0.8, 1.2))
            rate = round(Decimal(rng.uniform(0.8, 0.96)), 4) if foreign and symbol != "MOTH" else 1
            fee = cents(rng.uniform(1, 15) * fees)
            duty = cents(units * price / 200 * duties * (kind == "Buy"))
            events.append(Event(day, kind, symbol, units, price, Decimal(rate), fee=fee, duty=duty))
        else:
            events.append(Event(day, kind, amount=amount))
    return events


def with_fills(rng, event, words):
    """The order, and then its fills. Unmarked, a single fill would be a second trade."""
    is_whole = words[0] and rng.random() < 0.4
    first = event.units if is_whole else Decimal(rng.randint(1, int(event.units) - 1))
    share = {name: cents(getattr(event, name) * first / event.units) for name in ("fee", "duty")}
    rest = {name: getattr(event, name) - share[name] for name in share}
    fills = [
        replace(event, units=first, **share),
        replace(event, units=event.units - first, **rest),
    ]
    return [replace(event, level=words[0])] + [replace(f, level=words[1]) for f in fills if f.units]


def write(rng):
    def maybe(chance):
        return rng.random() < chance

    foreign, fees, duties, taxes = maybe(0.4), maybe(0.8), maybe(0.25), maybe(0.4)
    events = ledger(rng, foreign=foreign, fees=fees, duties=duties, taxes=taxes)
    totals = rng.choice(
        [["net"], ["net"], ["amount"], ["gross", "net"], ["gross"], ["debit", "credit"]]
    )
    is_gross = totals == ["amount"] and maybe(0.5)
    signed, signed_units, upside_down = is_gross or maybe(0.6), maybe(0.5), maybe(0.5)
    levels = maybe(0.25) and rng.choice([("Order", "Execution"), ("Lumpo", "Bitso"), ("", "")])
    groups = [["date"], ["type"], ["symbol"], ["units"], ["price"], totals]
    groups += [[name] for name, used in (("fee", fees), ("duty", duties), ("tax", taxes)) if used]
    groups += [[name] for name in DECOYS if maybe(0.2)]
    groups += [["rate"]] * foreign + [["level"]] * bool(levels and levels[0])
    groups += [["balance"]] * (not levels and maybe(0.25))
    label = rng.choice(["both", "of_price", "of_total"]) if foreign else "of_total"
    if label == "of_price" and (is_gross or totals == ["gross"]):
        # No sum would show that the charges are not in the currency named.
        label = "both"
    if label == "both":
        groups[4].append("price_currency")
        groups[5] = [*totals, "account_currency"]
    else:
        groups.append(["currency"])
    if maybe(0.5):
        rng.shuffle(groups)
    unknown = rng.choice([0, 0.15, 0.4, 1])
    names = [name for group in groups for name in group]
    headers = [
        f"Zq{'abcdefghijklmnopqrstuvw'[at]}" if maybe(unknown) else rng.choice(HEADERS[name])
        for at, name in enumerate(names)
    ]
    date_format, comma = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"]), maybe(0.3)
    quotes = {symbol: cents(rng.uniform(8, 400)) for symbol in ("ZORB", "QUIL", "MOTH")}

    rows, balance = [], Decimal(50_000)
    for event in events:
        balance += event.net
        for one in with_fills(rng, event, levels) if levels and event.units else [event]:
            priced_in = HOME if one.rate == 1 else ABROAD
            total = one.gross if is_gross else one.net
            cells = {
                "date": one.day.strftime(date_format),
                "units": -one.units if signed_units and one.type == "Sell" else one.units,
                "gross": one.gross if signed else abs(one.gross),
                **dict.fromkeys(("net", "amount"), total if signed else abs(total)),
                "debit": max(-total, 0),
                "credit": max(total, 0),
                "rate": round(1 / one.rate, 6) if upside_down else one.rate,
                "balance": balance,
                "currency": priced_in if label == "of_price" else HOME,
                "price_currency": priced_in if one.units else "",
                "account_currency": HOME,
                "quote": quotes.get(one.symbol, 0),
                "change": cents(quotes.get(one.symbol, 0) / 70 - 3) if one.symbol else 0,
                "gain": cents(rng.uniform(-300, 300)) * (one.type == "Sell"),
                "worth_today": cents(quotes.get(one.symbol, 0) * one.units),
                "noise": cents(rng.uniform(0.5, 9)),
            }
            row = [cells[name] if name in cells else getattr(one, name) for name in names]
            rows.append([_text(cell, comma) for cell in row])
    text = io.StringIO()
    csv.writer(text, delimiter=";" if comma else ",").writerows(
        [headers, *rows[:: rng.choice([1, -1])]]
    )
    answers = {"fills": "once" if levels else "separate", "decimal": "comma" if comma else "point"}
    answers["date_order"] = "mdy" if date_format.startswith("%m") else "dmy"
    answers["currency_of"] = label.removeprefix("of_").replace("both", "total")
    answers["amounts"] = "gross" if is_gross or totals == ["gross"] else "net"
    return File(text.getvalue().encode(), events, dict(zip(headers, names, strict=True)), answers)


def _text(cell, comma):
    if isinstance(cell, str):
        return cell
    return f"{cell:f}".replace(".", "," if comma else ".") if cell else ""
