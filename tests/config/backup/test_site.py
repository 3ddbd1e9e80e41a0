"""Betaline's own tables."""

import json
import subprocess
import zipfile

import pytest
from django.apps import apps
from django.core.cache import caches
from django.core.management import call_command
from django.db.migrations.executor import MigrationExecutor
from django.test import Client

from config.backup.schema import DISPOSABLE
from portfolios.demo.catalog import add_demo
from portfolios.models import Share, ShareLink
from tests.factories import PASSWORD, api_client, make_group, make_ledger, make_series, make_user
from tests.servers import MANAGE, environment, free_port

MODELS = {
    model._meta.label_lower: model
    for model in apps.get_models(include_auto_created=True)
    if not model._meta.proxy
}


def test_nothing_that_is_saved_points_at_what_is_not():
    assert MODELS.keys() >= DISPOSABLE
    pointed_at = {
        field.related_model._meta.label_lower
        for label in MODELS.keys() - DISPOSABLE
        for field in MODELS[label]._meta.fields
        if field.is_relation
    }
    assert not pointed_at & DISPOSABLE


def reports(api):
    for cache in caches.all():
        cache.clear()
    routes = ["me/", "funds/", "benchmarks/", "portfolios/", "screener/"]
    for portfolio in api.get("/api/v1/portfolios/").json()["results"]:
        more = ["performance", "transactions"] if portfolio["kind"] == "ledger" else []
        routes += [f"portfolios/{portfolio['id']}/{one}/" for one in ["analysis", "history", *more]]
    replies = {route: api.get(f"/api/v1/{route}") for route in routes}
    assert {reply.status_code for reply in replies.values()} == {200}
    return {route: reply.json() for route, reply in replies.items()}


def tables(file):
    with zipfile.ZipFile(file) as archive:
        return {one["model"]: one for one in json.loads(archive.read("manifest.json"))["tables"]}


def test_the_demo_moves_to_postgresql_and_back_with_the_same_reports(
    new_database, switch_to, tmp_path, settings
):
    targets = [new_database("postgresql"), new_database("sqlite")]
    switch_to(new_database("sqlite"))
    call_command("migrate", verbosity=0)
    add_demo(owner := make_user("owner"))
    portfolio = owner.portfolios.first()
    Share.objects.create(portfolio=portfolio, user=make_user("adviser"), can_edit=True)
    ShareLink.objects.create(portfolio=portfolio, name="A", digest="0" * 64)
    api = api_client(owner)
    expected = reports(api)
    assert len(expected) >= 14
    call_command("backup", file := tmp_path / "first.zip")
    saved = tables(file)
    assert saved.keys() == MODELS.keys() - DISPOSABLE
    assert all(table["rows"] == MODELS[label].objects.count() for label, table in saved.items())

    for number, url in enumerate(targets):
        env = environment(tmp_path / f"site-{number}", DATABASE_URL=url)
        subprocess.run([*MANAGE, "restore", file], env=env, check=True)
        switch_to(url)
        settings.SECRET_KEY = f"the key of site {number}"
        call_command("backup", file := tmp_path / f"{number}.zip")
        assert tables(file) == saved
        assert reports(api) == expected
        assert MODELS["portfolios.user"].objects.get(username="owner").check_password(PASSWORD)


def test_a_group_and_its_events_are_restored(new_database, switch_to, tmp_path):
    switch_to(new_database("sqlite"))
    call_command("migrate", verbosity=0)
    owner = make_user("owner")
    old, new = make_series(owner, "Old"), make_series(owner, "New")
    event = ("2024-01-02", "spin_off", old, {"to_fund": new, "to_units": "0.1"})
    make_group(owner, [make_ledger(owner, event, name="A"), make_ledger(owner, name="B")])
    call_command("backup", file := tmp_path / "backup.zip")
    env = environment(tmp_path / "site", DATABASE_URL=(url := new_database("sqlite")))
    subprocess.run([*MANAGE, "restore", file], env=env, check=True)
    switch_to(url)
    members = MODELS["portfolios.portfolio"].objects.get(kind="group").members
    assert list(members.values_list("name", "transactions__to_fund__name")) == [
        ("A", "New"),
        ("B", None),
    ]


def test_start_saves_its_copy_before_it_migrates(new_database, switch_to, tmp_path, monkeypatch):
    switch_to(new_database("sqlite"))
    call_command("migrate", "sessions", verbosity=0)
    Client().session.save()
    copies = []

    def migrate(*arguments, **options):
        copies.extend((tmp_path / "backups").iterdir())
        raise InterruptedError

    monkeypatch.setattr(MigrationExecutor, "migrate", migrate)
    with pytest.raises(InterruptedError):
        call_command("start", bind=f"127.0.0.1:{free_port()}")
    assert len(copies) == 1
