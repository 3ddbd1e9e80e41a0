import numpy as np

from analytics.charts import marks
from analytics.charts.marks import MONEY, MUTED, PERCENT, Chart, axis, line
from analytics.core.capm import expected_return
from analytics.reports.calculator import STAKE, Calculation


def market_line_chart(result: Calculation) -> Chart:
    betas = np.array([min(0, result.beta - 0.2), max(1.5, result.beta + 0.3)])
    rate, market = result.risk_free_rate, result.benchmark_return
    expected = [expected_return(rate, beta, market) for beta in betas]
    hover = "Beta %{x:.2f}<br>Return %{y:.2%}"
    gap = [result.expected_return, result.fund_return]
    return marks.chart(
        [
            line("Expected", betas, expected, PERCENT, MUTED, hoverinfo="skip"),
            line("Alpha", [result.beta] * 2, gap, PERCENT, dash="dot", hoverinfo="skip"),
            marks.dots(
                "Cash, benchmark", [0, 1], [rate, market], ["Cash", "Benchmark"], hover, MUTED, 9
            ),
            marks.dots("Fund", [result.beta], [result.fund_return], ["Fund"], hover, size=12),
        ],
        xaxis=axis("Beta"),
        yaxis=axis("Return a year", ".1~%"),
    )


def stake_chart(result: Calculation) -> Chart:
    years = np.linspace(0, result.span or result.years, 41)
    drawn = [line("Actual", years, STAKE * (1 + result.fund_return) ** years, MONEY)]
    if result.expected_value is not None:
        expected = STAKE * (1 + result.expected_return) ** years
        drawn.append(line("Expected for its risk", years, expected, MONEY, MUTED))
    return marks.chart(drawn, hovermode="x unified", xaxis=axis("Years"), yaxis=axis(form=MONEY))
