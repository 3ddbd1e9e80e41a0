"""What an alpha and a beta mean, in words."""

from dataclasses import dataclass

from analytics.core.figures import Interval
from portfolios.domain.display import number, percent
from portfolios.domain.notes import Note

LOW_R_SQUARED = 0.5

VERDICTS = {
    "exceptional": ("Exceptional", "Exceptional, at market-like risk."),
    "good": ("Good", "Good, at market-like risk."),
    "strong": ("Strong", "Strong, at low risk."),
    "poor": ("Poor", "High risk that was not paid for."),
    "outperforming": ("Outperforming", "Beat what its risk predicts."),
    "in_line": ("In line", "About what its risk predicts."),
    "underperforming": ("Underperforming", "Fell short of what its risk predicts."),
}
BETA_READINGS = {
    "against": "Moves against the market.",
    "unrelated": "Unrelated to the market.",
    "calmer": "Calmer than the market.",
    "with_market": "Moves with the market.",
    "amplifies": "Amplifies the market.",
}
EVIDENCE = {
    "above_zero": "luck alone is unlikely to explain that",
    "below_zero": "bad luck alone is unlikely to explain that",
    "inconclusive": "luck could explain that",
}

# A smaller yearly alpha is no news, however certain.
LEAST_ALPHA = 0.005


@dataclass(frozen=True)
class Assessment:
    code: str
    label: str
    meaning: str
    beta_code: str
    beta_reading: str
    evidence: str | None  # None where there is no interval to judge by
    provisional: bool
    summary: str
    explanation: str | None  # why alpha and the lead over the benchmark differ in sign


def _denoised(value: float) -> float:
    """0.12 − 0.115 must count as 0.005, on whichever side of it the float lands."""
    return round(value, 10)


def verdict(alpha: float, beta: float) -> str:
    alpha, beta = _denoised(alpha), _denoised(beta)
    if 0.8 <= beta <= 1.2 and alpha >= 0.005:
        return "exceptional" if alpha > 0.02 else "good"
    if alpha > 0.01 and beta < 0.7:
        return "strong"
    if alpha < -0.005:
        return "poor" if beta > 1.5 else "underperforming"
    return "outperforming" if alpha >= 0.005 else "in_line"


def read_beta(beta: float) -> str:
    beta = _denoised(beta)
    if beta <= 0.1:
        return "against" if beta < -0.1 else "unrelated"
    return "calmer" if beta < 0.8 else "with_market" if beta <= 1.2 else "amplifies"


def weigh_evidence(alpha_ci: Interval) -> str:
    low, high = map(_denoised, alpha_ci)
    return "above_zero" if low > 0 else "below_zero" if high < 0 else "inconclusive"


def assess(
    alpha: float,
    beta: float,
    *,
    annual_return: float | None,
    excess_return: float | None,
    alpha_ci: Interval | None = None,
    provisional: bool = False,
) -> Assessment:
    code, beta_code = verdict(alpha, beta), read_beta(beta)
    evidence = weigh_evidence(alpha_ci) if alpha_ci else None
    return Assessment(
        code=code,
        label=VERDICTS[code][0],
        meaning=VERDICTS[code][1],
        beta_code=beta_code,
        beta_reading=BETA_READINGS[beta_code],
        evidence=evidence,
        provisional=provisional,
        summary=_summary(alpha, annual_return, evidence),
        explanation=_sign_difference(alpha, beta, excess_return),
    )


def _summary(alpha: float, annual_return: float | None, evidence: str | None) -> str:
    returned = f"Returned {percent(annual_return)} a year"
    points = number(abs(alpha) * 100, 1)
    if points == "0.0":
        return f"{returned}, just what its risk predicts."
    gap = f"{points} points {'more' if alpha > 0 else 'less'} than its risk predicts"
    return f"{returned}, {gap}; {EVIDENCE[evidence]}." if evidence else f"{returned}, {gap}."


def _sign_difference(alpha: float, beta: float, excess_return: float | None) -> str | None:
    if excess_return is None or _denoised(alpha) * _denoised(excess_return) >= 0:
        return None
    lead = f"{number(abs(excess_return) * 100)} points a year"
    risk = f"with a beta of {number(beta)}"
    if excess_return > 0:
        return (
            f"It beat the benchmark by {lead}, yet its alpha is negative: {risk} it should have "
            "done better still."
        )
    return (
        f"It trailed the benchmark by {lead}, yet its alpha is positive: {risk}, and the "
        "swings it had, it was expected to trail by more."
    )


def weak_fit(r_squared: float | None) -> list[Note]:
    if r_squared is None or _denoised(r_squared) >= LOW_R_SQUARED:
        return []
    message = (
        f"The benchmark explains only {percent(r_squared, 0)} of its ups and downs, so beta says "
        "little about its risk, and alpha may reflect other risks. Try another benchmark."
    )
    return [Note("low_r_squared", message)]
