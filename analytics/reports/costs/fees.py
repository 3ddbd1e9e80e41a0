"""Alpha before and after the expense ratio, and what the fee costs in money."""

from dataclasses import dataclass
from decimal import Decimal

from analytics.core.fees import YEARS, is_under_half, projection
from analytics.core.figures import Figures, Interval, figures_of
from analytics.inputs.basis import Basis, basis_of, notes_of
from analytics.inputs.caching import cached, report_key
from analytics.inputs.study import Study
from analytics.reports.costs import luck_sentence, money, opening_weights, signed
from portfolios.domain.display import listed, number, percent
from portfolios.domain.notes import Note
from portfolios.domain.refusal import Unanswerable

AMOUNT = 10_000.0
# Yearly growth that few funds keep up for ten years, and growth that none does.
_UNLIKELY_GROWTH, _ABSURD_GROWTH = 0.15, 1.0


@dataclass(frozen=True)
class HoldingFee:
    fund: int
    name: str
    average_weight: float
    expense_ratio: float | None
    weighted_fee: float | None


@dataclass(frozen=True)
class FeeYear:
    """`cost` is the fees paid so far, and the growth that they would have earned."""

    year: int
    value: Decimal
    value_without_fee: Decimal
    fees_paid: Decimal
    cost: Decimal


@dataclass(frozen=True)
class Fees:
    """Where `complete` is false, the fee, the gross alpha and the cost are lower bounds."""

    basis: Basis
    summary: str
    expense_ratio: float
    complete: bool
    net_alpha: float | None
    net_alpha_ci: Interval | None
    gross_alpha: float | None
    gross_alpha_ci: Interval | None
    fee_share: float | None
    fee_under_half: bool | None
    amount: Decimal
    growth: float | None
    cost: Decimal | None
    years: list[FeeYear]
    holdings: list[HoldingFee]
    notes: list[Note]


def fees(study: Study, amount: Decimal | float | None = None, growth: float | None = None) -> Fees:
    stake = AMOUNT if amount is None else float(amount)
    key = report_key(study, "fees", stake, growth)
    return cached(study, key, lambda: _compute(study, stake, growth))


def _compute(study: Study, amount: float, growth: float | None) -> Fees:
    sample, holdings = study.sample, _holdings(study)
    figures = figures_of(sample, study.options.errors)
    unknown = [one for one in holdings if one.expense_ratio is None]
    if len(unknown) == len(holdings):
        names = listed([one.name for one in unknown]) or study.subject.name
        detail = f"No expense ratio is stored for {names}. Enter it, or 0 where there is no fee."
        raise Unanswerable("no_expense_ratio", detail)
    notes = notes_of(study, sample)
    if unknown:
        message = (
            f"No expense ratio is stored for {listed([one.name for one in unknown])}: "
            f"{percent(sum(one.average_weight for one in unknown), 0)} of the portfolio. "
            "The fee, the alpha before it and the cost are at least what is shown."
        )
        notes.append(Note("missing_expense_ratio", message))

    fee = sum(one.weighted_fee or 0.0 for one in holdings)
    net, ci = figures.alpha, figures.alpha_ci
    gross = None if net is None else net + fee
    under_half = None if net is None else is_under_half(fee, net)
    if net is None:
        notes.append(Note("alpha_undefined", "The benchmark never moves, so there is no alpha."))
    if unknown and under_half:
        under_half = None  # the missing fees could tip it over, but never back
    if growth is None:
        growth = _sample_growth(figures, notes)
    years = [] if growth is None else _years(amount, growth, fee)
    least = "at least " if unknown else ""
    sentences = [_verdict(figures, fee, under_half, least)]
    if years:
        sentences.append(
            f"On {number(amount, 0)} {study.currency} growing {percent(growth)} a year, it costs "
            f"{least}{number(years[-1].cost, 0)} over {YEARS} years."
        )
    return Fees(
        basis=basis_of(study, sample),
        summary=" ".join(sentences),
        expense_ratio=fee,
        complete=not unknown,
        net_alpha=net,
        net_alpha_ci=ci,
        gross_alpha=gross,
        gross_alpha_ci=ci and (ci[0] + fee, ci[1] + fee),
        fee_share=fee / gross if gross and gross > 1e-10 and not unknown else None,
        fee_under_half=under_half,
        amount=money(amount),
        growth=growth,
        cost=years[-1].cost if years else None,
        years=years,
        holdings=holdings,
        notes=notes,
    )


def _holdings(study: Study) -> list[HoldingFee]:
    weights = opening_weights(study.sample, len(study.members)).mean(axis=0).tolist()
    return [
        HoldingFee(fund.pk, fund.name, weight, fee, None if fee is None else weight * fee)
        for fund, weight in zip(study.members, weights, strict=False)
        for fee in [fund.expense_ratio]
        if weight > 0
    ]


def _sample_growth(figures: Figures, notes: list[Note]) -> float | None:
    growth = figures.annual_return
    if growth is None or growth > _ABSURD_GROWTH:
        message = "The sample grew too fast to project. State a growth rate to see the cost."
        notes.append(Note("growth_not_projected", message))
        return None
    if abs(growth) > _UNLIKELY_GROWTH:
        message = (
            f"The cost assumes that the sample's return of {percent(growth)} a year lasts for "
            f"{YEARS} years, which is unlikely. Try another growth rate."
        )
        notes.append(Note("unlikely_growth", message))
    return growth


def _years(amount: float, growth: float, fee: float) -> list[FeeYear]:
    columns = (map(money, column) for column in projection(amount, growth, fee))
    return [
        FeeYear(year, value, without, paid, without - value)
        for year, (value, without, paid) in enumerate(zip(*columns, strict=True))
    ]


def _verdict(figures: Figures, fee: float, under_half: bool | None, least: str) -> str:
    net, the_fee = figures.alpha, f"The fee of {least}{percent(fee, 2)} a year"
    if net is None:
        return f"{the_fee} has no alpha to be compared with."
    gross = f"the alpha before it, {least}{signed(net + fee)}"
    if under_half:
        takes = f"takes under half of {gross}, and leaves"
    elif under_half is None or (least and net <= 0):
        takes = f"comes out of {gross}, and leaves"
    elif net > 0:
        takes = f"takes half or more of {gross}, and leaves"
    elif round(net + fee, 4) > 0:
        takes = f"takes all of {gross}, and leaves"
    else:
        takes = f"bought no alpha: it was {signed(net + fee)} before the fee, and after it"
    return f"{the_fee} {takes} {signed(net)}. {luck_sentence('What is left', figures.alpha_ci)}"
