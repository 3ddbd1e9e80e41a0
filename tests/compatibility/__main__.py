"""Records what later releases must keep.

python -m tests.compatibility schema     rewrites docs/openapi.json, if it only gains
python -m tests.compatibility release    adds releases/VERSION/: a database, its reports, the names
"""

import json
import lzma
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.compatibility.openapi import losses
from tests.compatibility.python_names import python_names
from tests.compatibility.site import fill, offline, on_site, read
from tests.servers import MANAGE, ROOT

REPORTS = (
    "analysis/ history/ factor-analysis/ fees/ regimes/ persistence/ benchmark-fit/ "
    "tax/?income_yield=0.02&benchmark_yield=0.015"
)
ROUTES = {
    "funds/{Active}": f"{REPORTS} alpha-decay/ assets/ growth/",
    "funds/{Income}": "analysis/ tax/?benchmark_yield=0.015 prices/",
    "funds/{Europe}": "analysis/",
    "portfolios/{Allocation}": f"{REPORTS} review/ what-if/",
    "portfolios/{Ledger}": "analysis/ history/ performance/ transactions/ shares/ links/",
}
LISTS = "me funds benchmarks rates factors exchange-rates portfolios screener categories"


def schema(scratch):
    file = ROOT / "docs/openapi.json"
    command = [*MANAGE, "spectacular", "--format", "openapi-json", "--validate", "--fail-on-warn"]
    current = json.loads(subprocess.check_output(command, env=offline(scratch)))
    if file.exists() and (lost := losses(json.loads(file.read_text()), current)):
        sys.exit("\n".join(["Clients would lose:", *lost]))
    file.write_text(json.dumps(current, indent=1) + "\n")
    return file


def release(scratch):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    folder = Path(__file__).parent / "releases" / version
    if folder.exists():
        sys.exit(f"{folder} exists. What a release recorded stays as it is: raise the version.")
    draft = scratch / version
    draft.mkdir()
    made = on_site(scratch, fill, backup=str(draft / "backup.zip"))
    # Before any report is asked for, so that the copy holds no stored history.
    with closing(sqlite3.connect(scratch / "betaline.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(scratch / "copy")])
    (draft / "betaline.sqlite3.xz").write_bytes(lzma.compress((scratch / "copy").read_bytes()))
    ids = made.pop("ids")
    routes = [f"{name}/" for name in LISTS.split()] + [
        f"{subject.format(**ids)}/{name}"
        for subject, names in ROUTES.items()
        for name in names.split()
    ]
    made["reports"] = on_site(scratch, read, routes=routes, **made)
    (draft / "expected.json").write_text(json.dumps(made, indent=1) + "\n")
    (draft / "python.json").write_text(json.dumps(python_names(ROOT), indent=1) + "\n")
    return shutil.copytree(draft, folder)


if __name__ == "__main__":
    record = {"schema": schema, "release": release}.get(" ".join(sys.argv[1:])) or sys.exit(__doc__)
    with TemporaryDirectory() as scratch:
        print(f"Wrote {record(Path(scratch))}")
