"""A simulated investor's life, in funds that all earn what the benchmark does.

A fund's price is the index in its currency times a scale, which only corporate actions change.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import timedelta
from decimal import Decimal

import numpy as np

from tests.factories import weekdays

CURRENCIES = ("USD", "EUR", "GBP")
STORED_AS = ("raw", "split_adjusted", "total_return", "per_100")


@dataclass(eq=False)
class Paper:
    name: str
    currency: str
    stored_as: str
    scale: float
    closes: dict = field(default_factory=dict)
    distributions: dict = field(default_factory=dict)
    splits: dict = field(default_factory=dict)
    # By day, the share of the price that was handed out.
    paid_out: dict = field(default_factory=dict)
    moved_on: int = -99
    listed: bool = True


@dataclass(eq=False)
class Custody:
    name: str
    settings: dict
    rows: list = field(default_factory=list)
    units: dict = field(default_factory=lambda: defaultdict(float))


class Life:
    """If `tidy`, all money is invested at once and nothing has a cost."""

    def __init__(self, seed, *, tidy, length=330):
        self.random, self.tidy = np.random.default_rng(seed), tidy
        self.days = weekdays(length, "2021-12-31").tolist()
        self.index = self._walk(100, 0.012)
        self.dollars = {"USD": np.ones(length), "EUR": self._walk(1.1), "GBP": self._walk(1.3)}
        self.papers, self.at, self.cash_moved_on = [], 0, -99
        self.accounts = [self._account(name) for name in "ABC"]
        for _ in range(4):
            self._list(self.random.uniform(0.3, 2))
        events = [self.save, self.save, self.spend, self.switch, self.transfer, self.move_cash]
        actions = [self.split, self.pay_out, self.exchange, self.spin_off, self.rights]
        if not tidy:
            events += [self.charge, self.convert, self.short, self.write_off, self.leave_cash]
        for self.at in range(length):
            busy = 0 < self.at < length - 30
            # One that is on its way between accounts has no action, so that none falls to nobody.
            calm = [one for one in self.listed if self.at - one.moved_on > 8 and one.closes]
            if busy and calm and self.random.random() < 0.12:
                self._pick(actions)(self._pick(calm))
            for paper in self.listed:
                paper.closes[self.today] = self.price(paper)
            for account in self.accounts if not self.at else ():
                self.save(account)
            while busy and self.random.random() < 0.25:
                self._pick(events)(self._pick(self.accounts))
        for account in self.accounts:
            self.random.shuffle(account.rows)

    def _walk(self, start, spread=0.004):
        return start * np.cumprod(1 + self.random.normal(0, spread, len(self.days)))

    def _pick(self, options):
        return options[self.random.integers(len(options))]

    def _account(self, name):
        settings = {
            "currency": self._pick(CURRENCIES),
            "track_cash": name != "C" or self.random.random() < 0.3,
            "foreign_cash": self._pick(["converted", "held"]),
            "borrows": not self.tidy and self.random.random() < 0.4,
            "cost_method": self._pick(["fifo", "average"]),
        }
        return Custody(name, settings)

    def _list(self, scale, currency=None):
        name, currency = f"Fund {len(self.papers)}", currency or self._pick(CURRENCIES)
        self.papers.append(Paper(name, currency, self._pick(STORED_AS), scale))
        if self.papers[-1].stored_as == "per_100":
            self.papers[-1].scale = self.random.uniform(0.002, 0.004)
        return self.papers[-1]

    @property
    def listed(self):
        return [paper for paper in self.papers if paper.listed]

    @property
    def today(self):
        return self.days[self.at]

    def rate(self, source, target):
        return self.dollars[source][self.at] / self.dollars[target][self.at]

    def price(self, paper):
        return paper.scale * self.index[self.at] * self.rate("USD", paper.currency)

    def book(self, account, kind, fund=None, delay=0, **fields):
        fields = {k: round(v, 10) if isinstance(v, float) else v for k, v in fields.items()}
        day = self.today + timedelta(int(delay))
        account.rows.append({"date": day, "type": kind, "fund": fund, **fields})

    def trade(self, account, paper, units, price=None, **fields):
        """Gives the money that it took, in the fund's currency."""
        units, price = round(units, 10), self.price(paper) if price is None else price
        if not self.tidy and price:
            fields["fee"] = float(self.random.integers(4))
        kind = "buy" if units > 0 else "sell"
        self.book(account, kind, paper, units=abs(units), price=price, **fields)
        account.units[paper] = round(account.units[paper] + units, 10)
        return units * price

    def invest(self, account, money, currency):
        paper = self._pick(self.listed)
        self.trade(account, paper, money * self.rate(currency, paper.currency) / self.price(paper))

    def raise_cash(self, account, dollars):
        """Sells that much, or None if too little is held."""
        for paper, units in account.units.items():
            needed = dollars * self.rate("USD", paper.currency) / self.price(paper)
            if units > needed and self.at - paper.moved_on > 8:
                return -self.trade(account, paper, -needed), paper.currency
        return None

    def holders(self, paper):
        return [(one, one.units[paper]) for one in self.accounts if one.units[paper] > 0]

    def save(self, account):
        money, currency = self.random.uniform(3000, 6000), self._pick(CURRENCIES)
        # A late deposit would settle whichever shortfall is oldest, so only one is open at a time.
        late = self.at - self.cash_moved_on > 10 and self.random.random() < 0.5
        self.cash_moved_on = self.at if late else self.cash_moved_on
        if self.tidy and not late and self.at - self.cash_moved_on < 5 and self.at:
            return
        self.book(account, "deposit", delay=3 * late, amount=money, currency=currency)
        self.invest(account, money, currency)

    def spend(self, account):
        if self._may_move_cash() and (sold := self.raise_cash(account, 300)):
            self.book(account, "withdrawal", amount=sold[0], currency=sold[1])

    def _may_move_cash(self):
        """Not so often that two payments could by chance pass for one move."""
        if self.at - self.cash_moved_on <= 8:
            return False
        self.cash_moved_on = self.at
        return True

    def switch(self, account):
        if sold := self.raise_cash(account, self.random.uniform(100, 2500)):
            self.invest(account, *sold)

    def move_cash(self, source):
        target = self._pick([one for one in self.accounts if one is not source])
        tracked = source.settings["track_cash"] and target.settings["track_cash"]
        if tracked and self._may_move_cash() and (sold := self.raise_cash(source, 900)):
            move = {"amount": sold[0], "currency": sold[1], "note": "move"}
            self.book(source, "withdrawal", **move)
            self.book(target, "deposit", delay=self.random.integers(4), **move)
            if self.tidy:
                self.invest(target, *sold)

    def transfer(self, account):
        paper, other = self._pick(self.listed), self._pick(self.accounts)
        if self.at - paper.moved_on < 30 or min(one.units[paper] for one in self.accounts) < 0:
            return
        paper.moved_on = self.at
        cost = {"price": self.price(paper) * self.random.uniform(0.4, 1.6)}
        # Only a trade tells a ledger what closes that hold later payouts stood for at the time.
        share = 0.5 if paper.stored_as == "total_return" else self._pick([0.5, 1])
        units = round(account.units[paper] * share, 10)
        if units:
            note = "move" * (other is not account)
            self.book(account, "transfer_out", paper, units=units, note=note, **cost)
            account.units[paper] = round(account.units[paper] - units, 10)
            if note:
                delay = self.random.integers(8)
                self.book(other, "transfer_in", paper, delay, units=units, note=note, **cost)
                other.units[paper] = round(other.units[paper] + units, 10)
        else:
            units = round(1000 / self.price(paper), 4)
            self.book(account, "transfer_in", paper, units=units, **cost)
            account.units[paper] = units

    def split(self, paper):
        if paper.stored_as == "per_100" or any((self.today - d).days < 25 for d in paper.splits):
            return
        ratio = self._pick([2, 4, 0.5])
        paper.scale /= ratio
        paper.splits[self.today] = ratio
        for account in self.accounts:
            if account.units[paper] and self.random.random() < 0.5:
                self.book(account, "split", paper, ratio=ratio)
            account.units[paper] = float(
                round(Decimal(str(account.units[paper])) * Decimal(ratio), 10)
            )

    def _hand_out(self, paper, share):
        """The price falls by that share. Gives what one unit gets."""
        each = self.price(paper) * share
        paper.scale *= 1 - share
        paper.paid_out[self.today] = share
        return each

    def _is_plain(self, paper):
        return min(one.units[paper] for one in self.accounts) >= 0

    def pay_out(self, paper):
        # Closes that hold a payout which the ledger never saw leave the real prices unknown.
        if not self._is_plain(paper) or not self.holders(paper):
            return
        each = self._hand_out(paper, self.random.uniform(0.005, 0.04))
        paper.distributions[self.today] = each
        kind = self._pick(["dividend", "interest", "return_of_capital"])
        for account, units in self.holders(paper):
            self.book(account, kind, paper, amount=units * each)
            if self.tidy:
                self.invest(account, units * each, paper.currency)

    def spin_off(self, paper):
        if not self._is_plain(paper) or not self.holders(paper):
            return
        each = self._hand_out(paper, self.random.uniform(0.05, 0.4))
        child = self._list(self.random.uniform(0.2, 1))
        ratio = each * self.rate(paper.currency, child.currency) / self.price(child)
        for account, units in self.holders(paper):
            account.units[child] = round(units * ratio, 10)
            self.book(account, "spin_off", paper, to_fund=child, to_units=account.units[child])

    def exchange(self, paper):
        if not self._is_plain(paper):
            return
        new, cash = self._list(self.random.uniform(0.3, 2)), self._pick([0, 0.2])
        paper.closes[self.today], paper.listed = self.price(paper), False
        for account, units in self.holders(paper):
            worth = units * self.price(paper)
            got = round(worth * (1 - cash) * self.rate(paper.currency, new.currency), 10)
            account.units[paper], received = 0, round(got / self.price(new), 10)
            account.units[new] = round(account.units[new] + received, 10)
            fields = {"units": units, "to_fund": new, "to_units": received, "amount": worth * cash}
            self.book(account, "exchange", paper, **fields)
            if cash and self.tidy:
                self.invest(account, worth * cash, paper.currency)

    def rights(self, paper):
        """One new unit for two at 30% off, paid for by a deposit."""
        if paper.stored_as == "total_return" or not self._is_plain(paper):
            return
        if not self._may_move_cash():
            return
        price = 0.7 * self.price(paper)
        paper.scale *= 0.9
        for account, units in self.holders(paper):
            money = self.trade(account, paper, units / 2, price)
            self.book(account, "deposit", amount=money, currency=paper.currency)

    def charge(self, account):
        kind, paper = self._pick(["fee", "tax", "refund"]), self._pick([None, *self.listed])
        currency = self._pick(CURRENCIES)
        self.book(account, kind, paper, amount=self.random.uniform(1, 20), currency=currency)

    def leave_cash(self, account):
        self.raise_cash(account, self.random.uniform(100, 2000))

    def convert(self, account):
        source, target = self.random.choice(CURRENCIES, 2, replace=False).tolist()
        amount = self.random.uniform(50, 500)
        got = {"to_amount": amount * self.rate(source, target) * 0.995, "to_currency": target}
        self.book(account, "conversion", amount=amount, currency=source, fee=1.0, **got)

    def short(self, account):
        paper = self._pick(self.listed)
        if self.at - paper.moved_on > 8:
            units = max(account.units[paper], 0) + 200 / self.price(paper)
            self.trade(account, paper, -units, short=True)

    def write_off(self, account):
        paper = self._pick(self.listed)
        if account.units[paper] > 0 and self.at - paper.moved_on > 8:
            self.trade(account, paper, -account.units[paper], price=0.0)
