from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from portfolios.access import keeps_catalog, signed_in, visible_series
from portfolios.models import Role, SiteDefaults

PAGE_SIZE = 50
LISTED = (Role.BENCHMARK, Role.RATE, Role.FACTOR, Role.FX)
MEANINGS: dict[str, str] = {
    Role.FUND: "A fund is anything that you can hold: a mutual fund, an ETF or a single stock.",
    Role.BENCHMARK: "A benchmark is the market that a fund is measured against, such as an index.",
    Role.RATE: "A risk-free rate is what cash earns without risk, such as a Treasury bill’s yield.",
    Role.FACTOR: "A factor is the return of one style over its opposite, such as small over large.",
    Role.FX: "An exchange rate lets a fund and a benchmark in different currencies be compared.",
}


@require_safe
def market_data(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    role = request.GET.get("role") or Role.BENCHMARK
    if role not in LISTED:
        raise BadRequest(f"The role must be one of {', '.join(LISTED)}.")
    text = request.GET.get("q", "")[:200]
    matches = visible_series(user).matching(text)
    counts = dict(matches.order_by().values_list("role").annotate(Count("id")))
    site = SiteDefaults.current()
    listed_series = matches.filter(role=role).select_related("feed").defer("feed__delivered")
    context = {
        "role": Role(role),
        "meaning": MEANINGS[role],
        "tabs": [(listed, counts.get(listed, 0)) for listed in LISTED],
        "text": text,
        "keeps_catalog": keeps_catalog(user),
        "page": Paginator(listed_series, PAGE_SIZE).get_page(request.GET.get("page")),
        "own_defaults": (user.benchmark_id, user.risk_free_id),
        "site_defaults": (site.benchmark_id, site.risk_free_id),
    }
    return render(request, "portfolios/market_data.html", context)
