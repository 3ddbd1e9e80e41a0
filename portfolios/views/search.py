from django.db.models import Q
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from portfolios.access import can_open, signed_in, visible_portfolios
from portfolios.forms.picker import offered_series
from portfolios.models import Role, Series, User
from portfolios.models.fields import as_id

SUGGESTIONS = 20


@require_safe
def series_search(request: HttpRequest) -> JsonResponse:
    """Suggestions for picker.js: an exact symbol first, then the user's own series."""
    user = signed_in(request)
    roles = [role for role in request.GET.get("roles", "").split(",") if role] or Role.values
    if not set(roles) <= set(Role.values):
        return JsonResponse({"roles": [f"Choose from {', '.join(Role.values)}."]}, status=400)
    text = request.GET.get("q", "").replace("\0", "").strip()[:200]
    pk = as_id(request.GET.get("portfolio"))
    within = visible_portfolios(user).filter(pk=pk).first() if pk else None
    lookup = offered_series(user, roles, within)
    matches = lookup.series.matching(text).alias(
        exact=Q(symbol__iexact=text or "#") | Q(name__iexact=text), catalog=Q(owner=None)
    )
    found = list(matches.order_by("-exact", "catalog", "name", "id")[:SUGGESTIONS])
    lookup.learn_names(found)
    results = [
        {"id": one.pk, "name": one.name, "text": lookup.text_for(one), "detail": _detail(user, one)}
        for one in found
    ]
    return JsonResponse({"results": results})


def _detail(user: User, series: Series) -> str:
    span = "no data yet"
    if series.first_date and series.last_date:
        span = f"{series.first_date.year}–{series.last_date.year}"
    keeper = "shared" if series.shared else "yours" if can_open(user, series) else "the owner's"
    parts = (series.symbol, Role(series.role).label, series.currency, span, keeper)
    return " · ".join(filter(None, parts))
