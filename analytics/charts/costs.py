from collections.abc import Sequence

from analytics.charts import marks
from analytics.charts.marks import ACCENT, MONEY, MUTED, SIGNED_PERCENT, Chart, Mark, axis, line
from analytics.reports.costs.alpha_decay import AlphaAtSize, AlphaDecay
from analytics.reports.costs.fees import Fees
from analytics.reports.costs.tax import TaxAdjusted, TaxStage
from portfolios.domain.amounts import compact


def fee_chart(report: Fees) -> Chart:
    years = [one.year for one in report.years]
    without = [one.value_without_fee for one in report.years]
    return marks.chart(
        [
            line("Without the fee", years, without, MONEY, MUTED, dash="dash"),
            line("With it", years, [one.value for one in report.years], MONEY),
        ],
        hovermode="x unified",
        xaxis=axis("Years"),
        yaxis=axis(form=MONEY),
    )


def tax_chart(report: TaxAdjusted) -> Chart:
    labels = ["Before tax", "Before a sale", "After a sale"]
    stages = [report.before_tax, report.before_sale, report.after_sale]
    return marks.chart(
        [_alphas(labels, labels, stages)],
        xaxis={"type": "category", "range": [-0.5, 2.5]},
        yaxis=axis("Alpha a year", "+.1~%", rangemode="tozero"),
        shapes=[marks.rule(0)],
        showlegend=False,
    )


def decay_chart(report: AlphaDecay) -> Chart:
    sizes = [float(one.assets) for one in report.groups]
    labels, fitted = [*map(compact, sizes)], [one.fitted_alpha for one in report.groups]
    return marks.chart(
        [
            line("Fitted", sizes, fitted, SIGNED_PERCENT, MUTED, dash="dash", hoverinfo="skip"),
            _alphas(sizes, labels, report.groups),
        ],
        xaxis=axis(f"Assets, {report.basis.currency}", type="log", tickvals=sizes, ticktext=labels),
        yaxis=axis("Alpha a year", "+.1~%", rangemode="tozero"),
        shapes=[marks.rule(0)],
    )


def _alphas(
    x: Sequence[float | str], labels: list[str], estimates: Sequence[TaxStage | AlphaAtSize]
) -> Mark:
    """Dots with their 95% intervals."""
    margins = [one.alpha_ci and (one.alpha_ci[1] - one.alpha_ci[0]) / 2 for one in estimates]
    dots = marks.dots("Alpha", x, [one.alpha for one in estimates], labels, "%{y:+.2%}", size=10)
    return dots | {"error_y": {"array": marks.listed(margins), "color": ACCENT, "thickness": 1.4}}
