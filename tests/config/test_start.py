import re
import socket
import subprocess
import sys
import zipfile
from urllib.error import HTTPError

import pytest
from django.core.management import CommandError, call_command
from hatchling.builders.wheel import WheelBuilder

from tests.servers import ROOT, environment, fetch, serving


def test_the_wheel_serves_the_demo_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    (entry_points,) = (tmp_path / "site").glob("*.dist-info/entry_points.txt")
    module, function = re.search(r"betaline = (.+):(.+)", entry_points.read_text()).groups()
    betaline = (sys.executable, "-c", f"from {module} import {function}; {function}()")
    env = environment(tmp_path / "data", PYTHONPATH=str(tmp_path / "site"))

    with serving(env, tmp_path / "first.log", "--demo", command=betaline) as site:
        assert "Sign in" in fetch(site)
        for file in ("betaline/site.css", "betaline/charts.js", "plotly/plotly.min.js"):
            assert fetch(f"{site}/static/{file}")
        token = subprocess.check_output(
            [*betaline, "create_token", "admin"], env=env, cwd=tmp_path, text=True
        ).strip()
        first = fetch(f"{site}/api/v1/portfolios/", token)["results"][0]["id"]
        assert len(fetch(f"{site}/api/v1/portfolios/{first}/history/", token)["points"]) > 100
        with pytest.raises(HTTPError) as missing:
            fetch(f"{site}/nowhere/")
        assert b"DEBUG" not in missing.value.read()
    assert re.search(r"Password: \S{16}", (tmp_path / "first.log").read_text())
    assert (tmp_path / "data/secret-key").stat().st_mode & 0o077 == 0

    with serving(env, tmp_path / "second.log", command=betaline) as site:
        assert fetch(f"{site}/api/v1/funds/", token)["count"] == 42
    assert "Password" not in (tmp_path / "second.log").read_text()


@pytest.mark.parametrize("bind", ["8000", "127.0.0.1:http", "127.0.0.1:70000"])
def test_a_malformed_address_is_refused(bind):
    with pytest.raises(CommandError, match="HOST:PORT"):
        call_command("start", bind=bind)


def test_a_port_in_use_is_refused():
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(CommandError, match="in use"),
    ):
        call_command("start", bind=f"127.0.0.1:{taken.getsockname()[1]}")
