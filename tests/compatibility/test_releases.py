"""Each release's simulated database must open under this code, and report what it did then."""

import json
import lzma
from pathlib import Path

import pytest

from tests.compatibility.site import on_site, read

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("releases/*/expected.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
# Sentences may be reworded. The codes and figures beside them may not change.
PROSE = {"message", "summary", "persistence_summary", "meaning", "label", "beta_reading"}


def differences(then, now, where=""):
    """A reply may gain fields. Its figures may move by rounding noise only."""
    if isinstance(then, dict) and isinstance(now, dict):
        for name, value in then.items():
            if name not in now:
                yield f"{where} {name} is gone"
            elif not (name in PROSE and isinstance(value, str)):
                yield from differences(value, now[name], f"{where} {name}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for position, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{where}[{position}]")
    elif now != (pytest.approx(then, rel=1e-7, abs=1e-10) if isinstance(then, float) else then):
        yield f"{where} was {then!r}, is {now!r}"


def changes(release, data_dir, **how):
    expected = json.loads((release / "expected.json").read_text())
    reports = expected.pop("reports")
    now = on_site(data_dir, read, routes=list(reports), **expected, **how)
    return list(differences(reports, now))


def test_the_first_release_is_kept():
    assert "0.1.0" in [folder.name for folder in RELEASES]


@each_release
def test_its_database_migrates_and_gives_the_same_reports(release, tmp_path):
    database = lzma.decompress((release / "betaline.sqlite3.xz").read_bytes())
    (tmp_path / "betaline.sqlite3").write_bytes(database)
    assert changes(release, tmp_path) == []


@each_release
def test_its_backup_restores_and_gives_the_same_reports(release, tmp_path):
    assert changes(release, tmp_path, backup=str(release / "backup.zip")) == []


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
