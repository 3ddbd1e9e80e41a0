"""Short ways to work the admin."""

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from portfolios.models import Observation


def url(page, *args):
    return reverse(f"admin:portfolios_{page}", args=args)


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def stored(series):
    rows = Observation.objects.filter(series=series)
    return {str(day): value for day, value in rows.values_list("period_end", "value")}


def revision(thing):
    return type(thing).objects.get(pk=thing.pk).revision


def cost(client, address):
    """The SQL that a page runs, and its size in bytes."""
    client.get(address)  # fills the cache of content types
    with CaptureQueriesContext(connection) as queries:
        response = client.get(address)
    assert response.status_code == 200
    return [query["sql"] for query in queries], len(response.content)
