"""Each ex-date has three witnesses: the listed payout, the adjusted close and the price's fall.

The first two suggest one rival to the listed amount, and the fall decides between them. Where the
odds are clear, the distribution and the adjusted closes are both set to the winner. Where they are
not, the day stays as the source gave it, with a doubt. All amounts are shares of the close before.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from portfolios.domain.currencies import MINOR_UNITS, major_unit
from portfolios.domain.display import counted
from portfolios.domain.doubts import Doubt
from portfolios.domain.periods import Floats, Ints, Mask
from portfolios.providers.base import History
from portfolios.providers.falls import nearby, support

# Odds on the rival, as logarithms. Above the first it wins, and below the second it is dismissed.
PROVEN, DISMISSED = np.log(100), -np.log(20)
# Those before the price is heard.
LIKELY, EVEN, UNLIKELY, RARE, REMOTE = 7, 0, -5, -8, -9
# A source repeats its errors, so other days of the same kind add their evidence, if it is
# worth the first of these, up to the second in all.
LEAST_VOTE, MOST_VOTES = 1, 8
# Sizes of a payout.
TINY, ORDINARY, HUGE = 0.001, 0.03, 0.2
# Amounts within this much of each other, and of the price, differ only by rounding.
CLOSE, ROUNDING = 0.02, 5e-5

TWICE = "a capital gain may be counted twice"
UNIT = "a dividend may be in the wrong unit"
NO_FALL = "the price does not fall by the payout"
APART = "the dividend and the adjusted close disagree"


class Rival(NamedTuple):
    share: float
    odds: int
    reason: str
    can_win: bool = True


def checked(history: History, gains: Floats | float = 0, converted: Mask | bool = False) -> History:
    """With what is certain repaired, and a doubt for the rest.

    By row, `gains` are the capital gains among the distributions, and `converted` marks dividends
    that came in another currency, which the source's adjustment may have ignored.
    """
    rows = history.rows
    if len(rows) < 2:
        return history
    split = 1 if history.split_adjusted else np.nan_to_num(rows.split, nan=1)
    before = np.append(rows.value[0], rows.value[:-1]) / split
    falls, listed = 1 - rows.value / before, np.nan_to_num(rows.distribution) / before
    factors = rows.adjusted_close / rows.value
    steps = np.append(
        np.nan, 1 - factors[:-1] * np.broadcast_to(split, len(rows))[1:] / factors[1:]
    )
    listed[0] = falls[0] = 0
    places = _ex_dates(listed, np.nan_to_num(steps))
    if not places.size:
        return history

    paid, adjusted, fall = listed[places], np.nan_to_num(steps[places]), falls[places]
    gain, foreign = (np.broadcast_to(one, len(rows))[places] for one in (gains / before, converted))
    subunit = major_unit(history.currency) in MINOR_UNITS.values()
    days = zip(paid, adjusted, fall, gain, foreign, strict=True)
    rivals = [_rival(*day, subunit=subunit) for day in days]
    claimed, other = np.where(paid > 0, paid, adjusted), np.array([one.share for one in rivals])
    odds = _odds(rivals, support(falls, places, other) - support(falls, places, claimed))
    won = (odds > PROVEN) & [one.can_win for one in rivals]
    right = np.where(won, other, claimed)
    sure = (won | (odds < DISMISSED)) & (right < 1)

    misadjusted = sure & np.isfinite(steps[places]) & ~_applied(right, adjusted, fall)
    change, distribution = np.ones(len(rows)), rows.distribution.copy()
    change[places[misadjusted] - 1] = (1 - right[misadjusted]) / (1 - adjusted[misadjusted])
    distribution[places[won & sure]] = (np.where(right > 0, right, np.nan) * before[places])[
        won & sure
    ]
    levels = rows.adjusted_close * np.cumprod(change[::-1])[::-1]
    rows = replace(rows, adjusted_close=levels, distribution=distribution)

    sizes = np.ptp([claimed, other, np.where(np.isnan(steps[places]), paid, adjusted)], axis=0)
    doubted = np.flatnonzero(~sure & (sizes > ROUNDING))
    doubts = [Doubt.at(rows, places[i], sizes[i], rivals[i].reason) for i in doubted]
    remarks = _repairs(rows.date[places[misadjusted | (won & sure)]].tolist())
    return replace(history, rows=rows, doubts=tuple(doubts), remarks=history.remarks + remarks)


def _ex_dates(listed: Floats, steps: Floats) -> Ints:
    """But for a payout whose adjustment is on a day near by: repaired, it would count twice."""
    unlisted = (listed == 0) & (np.abs(steps) > ROUNDING)
    places = np.flatnonzero((listed > 0) | (np.abs(steps) > TINY))
    around = np.where(unlisted, steps, 0)[nearby(places, listed.size)]
    elsewhere = (around != 0) & _same(listed[places, None], around, 10 * CLOSE)
    return places[~(elsewhere.any(axis=1) & (np.abs(steps[places]) < ROUNDING))]


def _rival(
    paid: float, adjusted: float, fall: float, gain: float, converted: bool, *, subunit: bool
) -> Rival:
    """What was paid, if not what is listed. `subunit`: the market also counts in hundredths."""
    if not paid:  # a spin-off or a rights issue, perhaps, so there is no amount to put right
        return Rival(0, REMOTE, NO_FALL, can_win=False)
    agreed, without_gain = _applied(paid, adjusted, fall), _same(paid - gain, adjusted)
    if 0 < gain <= (paid - gain) * (1 + 1e-6):  # the dividend may hold the gain already
        return Rival(paid - gain, LIKELY if without_gain else EVEN, TWICE)
    if subunit and paid < TINY and (agreed or _same(100 * paid, adjusted)):
        return Rival(100 * paid, EVEN if agreed else LIKELY, UNIT)
    left_out = abs(adjusted) < CLOSE * paid or without_gain or converted
    if not (agreed or left_out):
        return Rival(adjusted, EVEN, APART, can_win=adjusted > 0)
    odds = EVEN if paid > HUGE else REMOTE if paid < ORDINARY else RARE if agreed else UNLIKELY
    if subunit:
        return Rival(paid / 100, odds, UNIT)
    # The price alone can cast doubt on the other two, but cannot say what is right.
    return Rival(0, odds, NO_FALL, can_win=False) if agreed else Rival(adjusted, odds, NO_FALL)


def _odds(rivals: list[Rival], evidence: Floats) -> Floats:
    odds = evidence + [one.odds for one in rivals]
    votes = np.where(np.abs(evidence) > LEAST_VOTE, evidence, 0)
    # Not for ordinary dividends: those of a fund that accrues them would all vote one way.
    for kind in {one[1:] for one in rivals if one.odds != REMOTE}:
        alike = np.array([one[1:] == kind for one in rivals])
        others = (votes[alike].sum() - votes).clip(-MOST_VOTES, MOST_VOTES)
        exception = (np.abs(evidence) > PROVEN) & (evidence * others < 0)
        odds += np.where(alike & ~exception, others, 0)
    return odds


def _same(one: Floats | float, other: Floats | float, within: float = CLOSE) -> Mask:
    return np.abs(one - other) <= within * np.abs(one) + ROUNDING


def _applied(share: Floats | float, adjusted: Floats | float, fall: Floats | float) -> Mask:
    """Yahoo reinvests at the close before, less the payout. Tiingo does at the day's close."""
    return _same(share, adjusted) | _same(share / (1 - fall + share), adjusted)


def _repairs(days: list[object]) -> tuple[str, ...]:
    if not days:
        return ()
    return (
        f"Repaired {counted(len(days), 'payout')} on which the source’s dividend, adjusted close "
        f"and price disagreed, the last on {days[-1]}. The rows differ from the source’s there.",
    )
