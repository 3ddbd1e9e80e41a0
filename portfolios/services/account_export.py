"""All that belongs to one user, as a zip of files that they can read and import elsewhere."""

import json
from collections.abc import Iterator
from tempfile import TemporaryFile
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from allauth.account.models import EmailAddress
from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model
from django.http import FileResponse
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.text import slugify

from portfolios.domain.display import plain
from portfolios.domain.periods import Kind
from portfolios.exports.ledgers import ledger_table
from portfolios.exports.series import series_table
from portfolios.exports.tables import Table
from portfolios.models import Feed, Portfolio, SecurityAlias, Series, StatementMapping, User
from portfolios.services.assets import stored_assets
from portfolios.services.observations import stored_rows
from portfolios.services.snapshot import snapshot

# A test holds that each model that leads to a user is in one of these two.
EXPORTED = {
    "account.emailaddress",
    "portfolios.apitoken",
    "portfolios.assets",
    "portfolios.blendpart",
    "portfolios.feed",
    "portfolios.holding",
    "portfolios.observation",
    "portfolios.portfolio",
    "portfolios.securityalias",
    "portfolios.series",
    "portfolios.share",
    "portfolios.sharelink",
    "portfolios.statementmapping",
    "portfolios.transaction",
    "portfolios.user",
}
LEFT_OUT = {
    "account.emailconfirmation": "a secret",
    "admin.logentry": "the site's record, which names other people's things",
    "analytics.storedhistory": "computed",
    "mfa.authenticator": "a secret",
    "portfolios.job": "work in progress",
    "portfolios.lastimport": "only there to undo an import",
    "portfolios.laststatement": "only there to undo an import",
    "portfolios.packedrows": "a copy of the observations",
    "portfolios.sitedefaults": "the site's",
    "portfolios.upload": "a file that is not imported yet",
}
INTERNAL_FIELDS = {"owner", "revision", "password", "review_email_sent", *Series.BLEND_STATE}

Files = Iterator[tuple[str, bytes]]


def export_account(user: User, target: IO[bytes]) -> None:
    with snapshot(), ZipFile(target, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in _files(user):
            archive.writestr(name, content)


def _files(user: User) -> Files:
    context = {"username": user.username, "now": timezone.now()}
    yield "README.txt", render_to_string("portfolios/account_export.txt", context).encode()
    yield "profile.json", _json(_profile(user))
    yield "import-mappings.json", _json(_mappings(user))
    series = user.series.select_related("benchmark", "risk_free")
    feeds = {
        feed.series_id: {"provider": feed.provider, "symbol": feed.symbol, "paused": feed.paused}
        for feed in Feed.objects.filter(series__owner=user).only("provider", "symbol", "paused")
    }
    records = [_record(one) | {"source": feeds.get(one.pk), "parts": _parts(one)} for one in series]
    yield "series.json", _json(records)
    for one in series:
        yield from _series_files(one)
    portfolios = user.portfolios.select_related("benchmark", "risk_free")
    records = [_record(one) | _members(one) | _sharing(one) for one in portfolios]
    yield "portfolios.json", _json(records)
    yield from (_portfolio_file(one) for one in portfolios if not one.is_group)


def _profile(user: User) -> dict[str, Any]:
    addresses = EmailAddress.objects.filter(user=user).values("email", "primary", "verified")
    tokens = user.tokens.values("name", "read_only", "created_at", "expires_at", "last_used_at")
    return _record(user) | {"email_addresses": list(addresses), "tokens": list(tokens)}


def _mappings(user: User) -> dict[str, Any]:
    layouts = StatementMapping.objects.filter(user=user).order_by("pk")
    aliases = SecurityAlias.objects.filter(user=user).select_related("fund").order_by("pk")
    return {
        "layouts": list(layouts.values("columns", "types")),
        "securities": [
            {"identifier": alias.identifier, "fund": _reference(alias.fund)} for alias in aliases
        ],
    }


def _parts(series: Series) -> list[dict[str, Any]]:
    parts = series.parts.select_related("series") if series.is_blend else ()
    return [{"series": _reference(part.series), "weight": part.weight} for part in parts]


def _members(portfolio: Portfolio) -> dict[str, Any]:
    return {"members": list(portfolio.members.values("id", "name")) if portfolio.is_group else []}


def _sharing(portfolio: Portfolio) -> dict[str, Any]:
    return {
        "shares": [
            {"user": share.user.username, "can_edit": share.can_edit, "since": share.created_at}
            for share in portfolio.shares.select_related("user")
        ],
        "links": list(portfolio.links.values("name", "show_money", "created_at", "expires_at")),
    }


def _series_files(series: Series) -> Files:
    if series.kind:
        table = series_table(series, Kind(series.kind), stored_rows(series))
        yield f"series/{_stem(series)}.csv", table.as_csv()
    if sizes := stored_assets(series):
        rows = [(day, plain(value)) for day, value in sizes.items()]
        yield f"sizes/{_stem(series)}.csv", Table(["date", "assets in ones"], rows).as_csv()


def _portfolio_file(portfolio: Portfolio) -> tuple[str, bytes]:
    if portfolio.is_ledger:
        return f"ledgers/{_stem(portfolio)}.csv", ledger_table(
            portfolio.transactions.all()
        ).as_csv()
    headers = ["Since", "Fund ID", "Name", "Symbol", "ISIN", "Weight (fraction)"]
    columns = ["since", "fund", "fund__name", "fund__symbol", "fund__isin", "weight"]
    table = Table(headers, list(portfolio.holdings.values_list(*columns)))
    return f"weights/{_stem(portfolio)}.csv", table.as_csv()


def _stem(thing: Series | Portfolio) -> str:
    """Safe on every system. The id keeps namesakes apart, and rules out names such as NUL."""
    return f"{thing.pk}-{slugify(thing.name)[:60]}".rstrip("-")


def _record(thing: Model) -> dict[str, Any]:
    names = (field.name for field in thing._meta.fields if field.name not in INTERNAL_FIELDS)
    values = {name: getattr(thing, name) for name in names}
    return {name: _reference(v) if isinstance(v, Series) else v for name, v in values.items()}


def _reference(series: Series) -> dict[str, Any]:
    return {"id": series.pk, "name": series.name, "symbol": series.symbol, "isin": series.isin}


def _json(content: object) -> bytes:
    text = json.dumps(content, cls=DjangoJSONEncoder, indent=2, ensure_ascii=False)
    return text.encode(errors="backslashreplace")


def export_response(user: User) -> FileResponse:
    # Written before it is sent, so that a slow download holds no transaction open.
    file = TemporaryFile()  # noqa: SIM115 - the response closes it
    export_account(user, file)
    file.seek(0)
    name = f"betaline-export-{timezone.localdate()}.zip"
    response = FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
    add_never_cache_headers(response)
    return response
