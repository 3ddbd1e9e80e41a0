"""Each release's simulated database must open under this code, and report what it did then."""

import json
import lzma
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

from portfolios.moved import MOVED
from tests.compatibility.site import on_site, read

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("releases/*/expected.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
# Sentences may be reworded. The codes and figures beside them may not change.
PROSE = {"message", "summary", "persistence_summary", "meaning", "label", "beta_reading"}
GONE = "is gone"


def differences(then, now, where=""):
    """Each place that differs, with what it holds now.

    A reply may gain fields and notes. Its figures may move by rounding noise only.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            place = f"{where} {name}".strip()
            if name not in now:
                yield place, GONE
            elif name == "notes":
                lost = Counter(n["code"] for n in value) - Counter(n["code"] for n in now[name])
                yield from ((f"{place} {code}", GONE) for code in lost)
            elif not (name in PROSE and isinstance(value, str)):
                yield from differences(value, now[name], place)
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for position, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{where}[{position}]")
    elif now != about(then):
        yield where, now


def about(value):
    return pytest.approx(value, rel=1e-7, abs=1e-10) if isinstance(value, float) else value


def corrected(release):
    """What it got wrong. Each correction has its `reason`, and by place the `right` values."""
    file = release / "corrections.json"
    listed = json.loads(file.read_text()) if file.exists() else []
    assert all(one["reason"] for one in listed)
    return {place: about(value) for one in listed for place, value in one["right"].items()}


def changes(release, data_dir, **how):
    expected = json.loads((release / "expected.json").read_text())
    reports = expected.pop("reports")
    now = on_site(data_dir, read, routes=list(reports), **expected, **how)
    return dict(differences(reports, now))


def test_the_first_release_is_kept():
    assert "0.1.0" in [folder.name for folder in RELEASES]


@each_release
def test_its_database_migrates_and_gives_the_same_reports(release, tmp_path):
    database = lzma.decompress((release / "betaline.sqlite3.xz").read_bytes())
    (tmp_path / "betaline.sqlite3").write_bytes(database)
    assert changes(release, tmp_path) == corrected(release)


@each_release
def test_its_backup_restores_and_gives_the_same_reports(release, tmp_path):
    assert changes(release, tmp_path, backup=str(release / "backup.zip")) == corrected(release)


@pytest.mark.parametrize(
    ("now", "same"),
    [
        ({"beta": [1.1 + 1e-13], "message": "Reworded", "new": 1}, True),
        ({"beta": [1.10001], "message": "Short"}, False),
        ({"beta": [None], "message": "Short"}, False),
        ({"beta": [], "message": "Short"}, False),
        ({"beta": [1.1]}, False),
    ],
)
def test_only_noise_wording_and_growth_are_passed_over(now, same):
    assert any(differences({"beta": [1.1], "message": "Short"}, now)) is not same


def test_a_reply_may_gain_notes_but_not_lose_one():
    then = {"notes": [{"code": "simulated"}]}
    assert not dict(differences(then, {"notes": [{"code": "new"}, {"code": "simulated"}]}))
    assert dict(differences(then, {"notes": [{"code": "new"}]})) == {"notes simulated": GONE}


@each_release
def test_its_modules_import_with_their_promised_names(release):
    released = json.loads((release / "python.json").read_text())
    lost = {
        path: set(names.split()) - set(dir(import_module(path))) for path, names in released.items()
    }
    assert {path: names for path, names in lost.items() if names} == {}


def test_an_old_import_path_gives_the_moved_module_itself():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__spec__.name == new
