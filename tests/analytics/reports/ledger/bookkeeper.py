"""Value and money paid in, day by day, in the plainest way. It shares no code with the product."""

from collections import defaultdict
from datetime import timedelta

SIGNS = {"dividend": 1, "interest": 1, "refund": 1, "return_of_capital": 1, "exchange": 1}
SIGNS |= {"fee": -1, "tax": -1}


class Bookkeeper:
    """One account, in dollars. A row with the note `move` stays within the group."""

    def __init__(self, life, account):
        self.life, self.rows, self.settings = life, account.rows, account.settings
        self.units, self.cash = defaultdict(float), defaultdict(float)
        self.owed = []  # [day, dollars, that day's rates]
        self.paid_in = self.moved_in = 0.0
        self.sent = defaultdict(float)  # units to other accounts, less those from them

    def close(self, day, dollars, prices):
        self.dollars, self.prices = dollars, prices
        for paper in self.life.papers:
            self.units[paper] *= paper.splits.get(day, 1)
        rows = [row for row in self.rows if row["date"] == day]
        held = self.worth(self.units)
        for row in rows:
            self._pay_in(row, day)
        arriving = [{row["fund"]: row["units"]} for row in rows if row["type"] == "transfer_in"]
        own = held + self._cash() + sum(map(self.worth, arriving))
        for row in rows:
            self._book(row)
        if rows and not (self.settings["borrows"] and abs(own) >= 1):
            self._cover(day)

    @property
    def value(self):
        return self._cash() + self.worth(self.units)

    def worth(self, units):
        return sum(n * self.prices[p] * self.dollars[p.currency] for p, n in units.items() if n)

    def _cash(self):
        return sum(amount * self.dollars[code] for code, amount in self.cash.items())

    def _add_cash(self, amount, currency):
        if not self.settings["track_cash"]:
            self.paid_in -= amount * self.dollars[currency]
            return
        kept = currency if self.settings["foreign_cash"] == "held" else self.settings["currency"]
        self.cash[kept] += amount * self.dollars[currency] / self.dollars[kept]

    def _flow(self, row, dollars):
        self.paid_in += dollars
        self.moved_in += dollars * (row.get("note") == "move")

    def _pay_in(self, row, day):
        kind, amount, currency = row["type"], row.get("amount"), row.get("currency")
        if not self.settings["track_cash"]:
            return
        if kind == "deposit":
            for debt in self.owed:
                if day - debt[0] <= timedelta(10):
                    settled = min(debt[1], amount * debt[2][currency])
                    debt[1] -= settled
                    amount -= settled / debt[2][currency]
                    self.moved_in += settled * (row.get("note") == "move")
        if kind in ("deposit", "withdrawal", "conversion"):
            amount *= 1 if kind == "deposit" else -1
            self._add_cash(amount, currency)
            if kind == "conversion":
                self._add_cash(row["to_amount"], row["to_currency"])
            else:
                self._flow(row, amount * self.dollars[currency])

    def _book(self, row):
        kind, paper = row["type"], row["fund"]
        currency = row.get("currency") or paper.currency
        units = row.get("units", 0) * (1 if kind in ("buy", "transfer_in") else -1)
        cash = SIGNS.get(kind, 0) * row.get("amount", 0) - row.get("fee", 0)
        if kind in ("buy", "sell"):
            cash -= units * row["price"]
        elif kind.startswith("transfer"):
            self._flow(row, self.worth({paper: units}))
            self.sent[paper] -= units * (row.get("note") == "move")
        if units:
            self.units[paper] += units
        if "to_fund" in row:
            self.units[row["to_fund"]] += row["to_units"]
        self._add_cash(cash, currency)

    def _cover(self, day):
        missing = -sum(min(amount, 0) * self.dollars[code] for code, amount in self.cash.items())
        for code in [self.settings["currency"], *sorted(self.cash)]:
            taken = min(missing, max(self.cash[code], 0) * self.dollars[code])
            self.cash[code] = max(self.cash[code], 0) - taken / self.dollars[code]
            missing -= taken
        self.paid_in += missing
        self.owed.append([day, missing, self.dollars])


def keep_books(life):
    """For each calendar day, the group's value and gain in dollars."""
    keepers = [Bookkeeper(life, account) for account in life.accounts]
    moves = [row for one in life.accounts for row in one.rows if row.get("note") == "move"]
    prices, books, day = {}, {}, life.days[0]
    while day <= life.days[-1]:
        if day in life.days:
            at = life.days.index(day)
            dollars = {code: rates[at] for code, rates in life.dollars.items()}
        prices |= {paper: paper.closes[day] for paper in life.papers if day in paper.closes}
        for keeper in keepers:
            keeper.close(day, dollars, prices)
        value = sum(keeper.value + keeper.worth(keeper.sent) for keeper in keepers)
        paid_in = sum(keeper.paid_in - keeper.moved_in for keeper in keepers)
        # Which shortfalls a move of cash pays for, only its deposit will tell.
        if not any(0 < (row["date"] - day).days <= 10 for row in moves if row["type"] == "deposit"):
            books[day] = value, value - paid_in
        day += timedelta(1)
    return books
