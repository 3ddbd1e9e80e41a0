from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from analytics.charts.calculator import market_line_chart, stake_chart
from analytics.forms import CalculatorForm, StoredCalculatorForm
from analytics.reports.calculator import calculate
from portfolios.access import user_if_any
from portfolios.domain.refusal import Unanswerable


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def calculator_page(request: HttpRequest) -> HttpResponse:
    user, data = user_if_any(request), request.POST if request.method == "POST" else None
    form = StoredCalculatorForm(data, user=user) if user else CalculatorForm(data)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        try:
            result = calculate(user, form.question)
        except Unanswerable as refusal:
            if form.question.fund:
                form.add_error("beta", f"It could not be estimated. {refusal}")
            else:
                form.add_error("benchmark_returns", str(refusal))
        else:
            context |= {
                "result": result,
                "market_line_chart": market_line_chart(result),
                "stake_chart": stake_chart(result),
            }
    return render(request, "analytics/calculator.html", context)
