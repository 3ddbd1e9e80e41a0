"""Offering a benchmark and a risk-free rate to someone who has none, a click from the report."""

from copy import copy
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from analytics.inputs.study import Study
from portfolios.access import signed_in, visible_series
from portfolios.models import Role, User
from portfolios.models.fields import INVESTABLE, RISK_FREE, as_id
from portfolios.services.preferences import save_preferences

OFFERED = 4


def offered_yardsticks(user: User, study: Study) -> dict[str, Any]:
    """The newest candidates for what the study lacks."""
    filled = visible_series(user).filter(count__gt=0)
    if study.chosen_benchmark is None:
        # An index fund imported for this purpose is a fund of one's own.
        markets = filled.filter(Q(role=Role.BENCHMARK) | Q(role=Role.FUND, owner=user))
        markets = markets.exclude(pk__in=[one.pk for one in study.members])
        return {"benchmarks": markets.order_by("role", "-id")[:OFFERED]}
    if study.risk_free is None and study.options.risk_free_rate is None:
        rates = filled.filter(role__in=RISK_FREE, currency=study.currency)
        return {"lacks_rate": True, "rates": rates.order_by("-id")[:OFFERED]}
    return {}


@require_POST
def choose_default(request: HttpRequest) -> HttpResponse:
    user = copy(signed_in(request))
    name = "benchmark" if "benchmark" in request.POST else "risk_free"
    offered = visible_series(user).filter(role__in=INVESTABLE if name == "benchmark" else RISK_FREE)
    series = get_object_or_404(offered, pk=as_id(request.POST.get(name)) or 0)
    setattr(user, name, series)
    try:
        save_preferences(user)
    except ValidationError as refusal:
        messages.warning(request, refusal.messages[0])
    else:
        noun = "benchmark" if name == "benchmark" else "risk-free rate"
        messages.success(request, f"Your default {noun} is now {series}. Change it in Settings.")
    back = request.POST.get("next", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if is_ours else "dashboard")
