"""What the walks have in common."""

from io import BytesIO
from zipfile import ZipFile

from django.apps import apps
from django.test import Client
from django.urls import reverse

from tests.access import routes
from tests.access.world import SECRET

WRITES = ("post", "put", "patch", "delete")
# What visits may change without anyone having changed their data.
INCIDENTAL = {"Session", "StoredHistory", "ApiToken", "User", "LogEntry", "EmailAddress"}


def addresses(table, world=None):
    return {
        name: reverse(name, args=[getattr(world, one) if world else one for one in arguments])
        for name, arguments in table.items()
    }


def admin_addresses(world):
    found = {}
    for name, arguments in routes.all_routes():
        page = name.removeprefix("admin:")
        kinds = [kind for model, kind in routes.ADMIN_MODELS.items() if page.startswith(model)]
        if name.startswith("admin:") and (kinds or page in routes.ADMIN_SITE):
            fixed = {"day": "2015-01-31", "app_label": "portfolios"}
            values = [fixed.get(one) or getattr(world, kinds[0]) for one in arguments]
            found[name] = reverse(name, args=values)
    return found


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


def stored(world):
    tables = [model for model in apps.get_models() if model.__name__ not in INCIDENTAL]
    rows = {model.__name__: list(model.objects.order_by("pk").values()) for model in tables}
    return rows, apps.get_model("portfolios.ApiToken").objects.filter(pk=world.token).exists()


def content_of(reply):
    content = reply.getvalue()
    if not content.startswith(b"PK"):
        return content
    with ZipFile(BytesIO(content)) as archive:
        return b"".join(name.encode() + archive.read(name) for name in archive.namelist())


def visit(client, method, address):
    """The reply, having checked that nothing of the owner's came back."""
    reply = getattr(client, method)(address)
    assert reply.status_code < 500, (method, address)
    content = content_of(reply)
    assert SECRET.encode() not in content, (method, address)
    assert b"owner@example.com" not in content, (method, address)
    return reply


def each_method(client, address):
    """A GET and each write that the route takes, with their replies. A page knows only POST."""
    read = visit(client, "get", address)
    writes = [method for method in WRITES if method.upper() in read.get("Allow", "POST")]
    return [("get", read), *((method, visit(client, method, address)) for method in writes)]
