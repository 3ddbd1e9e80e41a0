"""Whole requests against the production server. At tenfold size, so are the targets."""

import json
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

import numpy as np

from benchmarks import plain, seed
from benchmarks.site import Client, Server
from benchmarks.timing import against, interleaved, seconds, show
from portfolios.models import Observation
from portfolios.readers import MAX_VALUES

CLIENTS, LOAD_SECONDS = 50, 60


def _times(taken: float, floor: float, target: float) -> str:
    return against(taken / floor, target, f"{taken / floor:.1f}× the floor")


def measure_history(scale: int) -> None:
    user, headers = seed.investor("reader")
    portfolio = seed.DailyMarket(20, 20).allocation(user, 20)
    route, windows = f"portfolios/{portfolio.pk}/history/", count(37)
    with Server() as server:
        client = Client(server.port, headers)
        client.get("me/")
        first = seconds(lambda: client.get(route))
        ours = [point["beta"] for point in json.loads(client.get(route))["points"]]
        np.testing.assert_allclose(ours, plain.betas(portfolio, 36), 0, 1e-10)
        contenders = {
            "floor": lambda: client.get("me/"),
            "cached": lambda: client.get(route),
            "new": lambda: client.get(f"{route}?window={next(windows)}"),
        }
        quick = interleaved(contenders, rounds=60)
        slow = interleaved(
            {"new": contenders["new"], "plain": lambda: plain.betas(portfolio, 36)}, 7
        )
        lead = slow["plain"] / slow["new"]
        show("the floor: GET me/", quick["floor"])
        show(
            "20 funds × 20 daily years, cached",
            quick["cached"],
            _times(quick["cached"], quick["floor"], 3),
        )
        show("a window not asked before", quick["new"], _times(quick["new"], quick["floor"], 15))
        show("the first request of a new process", first, f"peak {server.peak_memory():.0f} MB")
        show(
            "the plain way, without HTTP",
            slow["plain"],
            against(lead, 10, f"{lead:.0f}× slower", at_least=True),
        )


def measure_ledger(scale: int) -> None:
    user, headers = seed.investor("trader")
    market = seed.DailyMarket(250 * scale, 12, with_rows=False)
    route = f"portfolios/{market.ledger(user, 14_400 * scale).pk}"
    trade = {"date": "2025-12-31", "type": "buy", "fund": market.funds[0].pk, "units": 1}
    trade["price"] = market.prices[0][-1]
    cold, after_trade, history, peak = [], [], [], 0.0
    for _ in range(3):
        with Server() as server:
            client = Client(server.port, headers)
            client.get("me/")
            for turn in range(3):
                client.post(f"{route}/transactions/", trade)
                taken = seconds(lambda get=client.get: get(f"{route}/performance/"))
                (after_trade if turn else cold).append(taken)
            client.post(f"{route}/transactions/", trade)
            history.append(seconds(lambda get=client.get: get(f"{route}/history/")))
            assert json.loads(client.get(f"{route}/performance/"))["alpha_in_money"]
            peak = max(peak, server.peak_memory())
    for what, times, target in [
        (f"{14_400 * scale:,} transactions: performance after a trade", after_trade, 0.5),
        ("history after a trade", history, 0.5),
        ("performance with nothing cached", cold, 3),
    ]:
        show(what, taken := statistics.median(times), against(taken, target * scale, "seconds"))
    show("peak memory of the server", None, against(peak, 400 * scale, f"{peak:.0f} MB"))


def measure_screener(scale: int) -> None:
    _, headers = seed.investor("chooser")
    seed.monthly_catalog(5000 * scale)
    months = (np.datetime64("2006-01") + n for n in count(1))
    with Server() as server:
        client = Client(server.port, headers)
        client.get("me/")
        first = seconds(lambda: client.get("screener/"))
        assert json.loads(client.get("screener/"))["measured"] == 5000 * scale
        pages = count(2)
        times = interleaved(
            {
                "period": lambda: client.get(f"screener/?start={next(months)}-01"),
                "page": lambda: client.get(f"screener/?page={next(pages)}"),
            },
            rounds=9,
        )
        new = times["period"]
        show(
            f"{5000 * scale:,} funds, a period not asked before",
            new,
            against(new, 0.5 * scale, "seconds"),
        )
        show("another page of one asked before", times["page"])
        show("the first request of a new process", first, f"peak {server.peak_memory():.0f} MB")


def measure_dashboard(scale: int) -> None:
    user, headers = seed.investor("adviser")
    market = seed.DailyMarket(100, 20, with_rows=False)
    for _ in range(50):
        market.allocation(user, 10)
    with Server() as server:
        client = Client(server.port, headers)
        client.get("me/")
        first = seconds(lambda: client.send("GET", "/"))
        assert client.send("GET", "/").count(b"240 monthly returns") == 50
        times = interleaved(
            {"floor": lambda: client.get("me/"), "page": lambda: client.send("GET", "/")}, 40
        )
        show("the floor: GET me/", times["floor"])
        show(
            "50 portfolios of 10 funds, cached",
            times["page"],
            _times(times["page"], times["floor"], 20),
        )
        show("with nothing cached", first, f"peak {server.peak_memory():.0f} MB")


def measure_import(scale: int) -> None:
    """A file may hold only so many values, so the larger import is made of several."""
    _, headers = seed.investor("keeper")
    files = -(-(10**6 * scale) // (MAX_VALUES - 10_000))
    contents = [seed.price_file(-(-200 * scale // files)) for _ in range(files)]
    with Server() as server:
        client = Client(server.port, headers)
        taken = seconds(lambda: [client.upload(content) for content in contents])
        stored = Observation.objects.count()
        assert stored >= 10**6 * scale
        what = f"storing {stored:,} values" + (f" from {files} files" if files > 1 else "")
        show(
            what,
            taken,
            against(taken, 15 * scale, "seconds"),
            f"peak {server.peak_memory():.0f} MB",
        )


def measure_load(scale: int) -> None:
    """Each client is a user with an allocation and a ledger. After a write, reads compute."""
    market, visitors = seed.DailyMarket(40, 20, with_rows=False), []
    for number in range(CLIENTS):
        user, headers = seed.investor(f"user{number}")
        visitors.append(
            (number, headers, market.allocation(user, 10).pk, market.ledger(user, 100).pk)
        )
    trade = {"date": "2025-12-31", "type": "buy", "fund": market.funds[0].pk, "units": 1}
    trade["price"] = market.prices[0][-1]

    def visit(
        number: int, headers: dict[str, str], mix: int, ledger: int
    ) -> tuple[list[float], int]:
        client, choose = Client(server.port, headers), random.Random(number).choice
        reads = [
            f"portfolios/{pk}/{name}/" for pk in (mix, ledger) for name in ("analysis", "history")
        ]
        reads.append(f"portfolios/{ledger}/performance/")
        times, errors = [], 0
        for turn in range(number, number + 100_000):
            if time.monotonic() > deadline:
                break
            try:
                if turn % 10:
                    times.append(seconds(partial(client.get, choose(reads))))
                else:
                    client.post(f"portfolios/{ledger}/transactions/", trade)
            except (RuntimeError, OSError):
                client, errors = Client(server.port, headers), errors + 1
        return times, errors

    with Server() as server, ThreadPoolExecutor(CLIENTS) as pool:
        deadline = time.monotonic() + LOAD_SECONDS
        results = list(pool.map(lambda visitor: visit(*visitor), visitors))
        times = [taken for own, _ in results for taken in own]
        errors = sum(errors for _, errors in results)
        rate = f"{len(times) / LOAD_SECONDS:.0f} reports a second"
        show(f"{CLIENTS} clients, nine reads to one write: median", statistics.median(times), rate)
        show(
            "95th percentile",
            float(np.percentile(times, 95)),
            f"peak {server.peak_memory():.0f} MB",
        )
        show("errors", None, against(errors, 0, str(errors)))
