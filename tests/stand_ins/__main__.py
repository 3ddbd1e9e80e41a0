"""Run a site whose sources are all stand-ins, with a statement and price files to try it with."""

import argparse
import json
import os
import subprocess
from contextlib import suppress
from pathlib import Path

import django

from config.provider_settings import ADDRESSES
from tests.servers import MANAGE, ROOT, environment

parser = argparse.ArgumentParser(prog="python -m tests.stand_ins", description=__doc__)
parser.add_argument("folder", type=Path, help="for the site's data, and the files")
parser.add_argument("--bind", default="127.0.0.1:8000")
parser.add_argument("--down", nargs="*", default=[], choices=["yahoo", "ecb", "fred"])
parser.add_argument("--unknown", nargs="*", default=[], help="tickers or ISINs that Yahoo lacks")
parser.add_argument("--years", type=int, default=20, help="of simulated history")
told = parser.parse_args()

# The stand-ins share code with the tests, which import the models.
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from tests.portfolios.providers.playing import Player  # noqa: E402
from tests.stand_ins.market import Market  # noqa: E402
from tests.stand_ins.sources import play  # noqa: E402
from tests.stand_ins.statement import FUNDS, statement  # noqa: E402

market, files = Market(told.years), told.folder.resolve() / "files"
files.mkdir(parents=True, exist_ok=True)
(files / "statement.csv").write_text(statement(market))
for ticker, symbol, *_ in FUNDS:
    (files / f"{ticker}.csv").write_text(market.listings[symbol].csv())
print(f"Files to import are in {files}", flush=True)

with Player() as server, suppress(KeyboardInterrupt):
    play(server, market, told.down)
    env = environment(
        told.folder.resolve(),
        PYTHONPATH=os.pathsep.join([str(Path(__file__).parent / "path"), str(ROOT)]),
        STAND_INS=json.dumps({"down": told.down, "unknown": told.unknown, "years": told.years}),
        BETALINE_TIINGO_KEY="",
        **{f"BETALINE_{code.upper()}_URL": server.url for code in ADDRESSES},
    )
    subprocess.run([*MANAGE, "start", "--bind", told.bind], env=env, check=False)
