"""A loopback server that plays providers' replies and faults, and a stand-in for yfinance."""

import io
import json
import threading
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.machinery import ModuleSpec
from types import ModuleType, SimpleNamespace

import pandas as pd

from tests.factories import weekdays

KEY = "key-of-the-test-site"
FIVE_FACTORS = "/F-F_Research_Data_5_Factors_2x3_CSV.zip"
MOMENTUM = "/F-F_Momentum_Factor_CSV.zip"


@dataclass
class Reply:
    body: bytes | str = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    fault: str = ""  # "silent", "dripping", "cut" or "unmeasured"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append((self.path, dict(self.headers)))
        server.on_request()
        queue = server.replies.get(self.path) or server.replies.get(self.path.split("?")[0])
        reply = (queue.pop(0) if len(queue) > 1 else queue[0]) if queue else Reply(status=404)
        body = reply.body.encode() if isinstance(reply.body, str) else reply.body
        if reply.fault == "silent":
            server.closing.wait(10)
            return
        with suppress(ConnectionError):
            self.send_response(reply.status)
            for name, value in reply.headers.items():
                self.send_header(name, value)
            if reply.fault in ("", "cut"):
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if reply.fault == "cut" else body)
            for _ in range(500 if reply.fault == "dripping" else 0):
                if not server.closing.wait(0.02):
                    self.wfile.write(b" ")

    def log_message(self, *args):
        pass


class Player(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.replies, self.requests, self.closing = {}, [], threading.Event()
        self.on_request = lambda: None
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=[0.005], daemon=True).start()

    def __exit__(self, *args):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def play(self, path, *replies):
        """In turn, and the last one from then on."""
        self.replies[path] = [one if isinstance(one, Reply) else Reply(one) for one in replies]

    def tiingo(self, symbol, closes, **columns):
        self.play(f"/tiingo/daily/{symbol}", json.dumps({"name": f"{symbol} Simulated Fund"}))
        self.play(prices_of(symbol), tiingo_prices(closes, **columns))

    def fred(self, symbol):
        lines = f"observation_date,{symbol}\n2024-01-02,0.45\n2024-01-03,\n2024-01-04,0.50\n"
        self.play(f"/graph/fredgraph.csv?id={symbol}", lines)

    def ecb(self, currency):
        key = f"EXR.D.{currency}.EUR.SP00.A,D,{currency},EUR,SP00,A"
        self.play(
            f"/service/data/EXR/D.{currency}.EUR.SP00.A",
            "KEY,FREQ,CURRENCY,CURRENCY_DENOM,EXR_TYPE,EXR_SUFFIX,TIME_PERIOD,OBS_VALUE\r\n"
            f"{key},2024-01-01,\r\n{key},2024-01-02,1.0956\r\n{key},2024-01-03,1.0919\r\n",
        )

    def ecb_series(self, key, values):
        lines = [f"{key.replace('/', '.')},{day},{value}\r\n" for day, value in values.items()]
        self.play(f"/service/data/{key}", "".join(["KEY,TIME_PERIOD,OBS_VALUE\r\n", *lines]))

    def estr(self):
        self.ecb_series("EON/D.EONIA_TO.RATE", {"2019-09-30": -0.451, "2019-10-01": -0.464})
        self.ecb_series("EST/B.EU000A2X2A25.WT", {"2019-10-01": -0.549, "2024-01-02": 3.906})

    def french(self):
        self.play(FIVE_FACTORS, french_file(["Mkt-RF", "SMB", "HML", "RMW", "CMA", "RF"]))
        self.play(MOMENTUM, french_file(["Mom   "]))


def prices_of(symbol):
    return f"/tiingo/daily/{symbol}/prices"


def tiingo_prices(closes, adjusted=None, dividends=None, splits=None, start="2024-01-01"):
    """A close of None leaves its day out. Dividends and splits are by position."""
    return json.dumps(
        [
            {
                "date": f"{day}T00:00:00.000Z",
                "close": close,
                "adjClose": (adjusted or closes)[i],
                "divCash": (dividends or {}).get(i, 0.0),
                "splitFactor": (splits or {}).get(i, 1.0),
            }
            for i, (day, close) in enumerate(zip(weekdays(len(closes), start), closes, strict=True))
            if close is not None
        ]
    )


def french_file(columns):
    """Each value is its month's number in tenths of a percent. The yearly table is a decoy."""
    header = "," + ",".join(columns)
    months = [f"2023{m:02}" + f",{m / 10:8.2f}" * len(columns) for m in range(1, 13)]
    years = [f"  {year}" + ",   20.00" * len(columns) for year in (2021, 2022, 2023)]
    lines = ["Simulated.", "", header, *months, "", " Annual Factors: January-December ", header]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("factors.csv", "\r\n".join([*lines, *years, ""]))
    return packed.getvalue()


def yahoo_chart(closes, adjusted=None, *, start="2024-01-01", zone="America/New_York", **details):
    """In the form of Yahoo's own replies, for a session from 10:00 to 16:00."""
    opens = pd.DatetimeIndex(weekdays(len(closes), start)) + pd.Timedelta(hours=10)
    stamps = [int(moment.timestamp()) for moment in opens.tz_localize(zone)]
    events = {
        kind: {str(stamps[i]): {"date": stamps[i], **event} for i, event in by_place.items()}
        for kind, by_place in details.pop("events", {}).items()
    }
    meta = {
        "currency": "USD",
        "instrumentType": "ETF",
        "longName": "Simulated Fund",
        "exchangeTimezoneName": zone,
        "currentTradingPeriod": {"regular": {"end": stamps[-1] + 6 * 3600}},
    }
    indicators = {"quote": [{"close": closes}], "adjclose": [{"adjclose": adjusted or closes}]}
    result = {"meta": meta | details, "timestamp": stamps, "indicators": indicators}
    return {"chart": {"result": [result | {"events": events}]}}


class YFRateLimitError(Exception):
    pass


class YFTickerMissingError(Exception):
    pass


class Yfinance(ModuleType):
    """Turns each of `charts` into what yfinance 1.8 makes of it, or raises it."""

    def __init__(self):
        super().__init__("yfinance")
        self.__spec__ = ModuleSpec("yfinance", None)
        self.charts, self.searches, self.asked = {}, {}, []
        self.config = SimpleNamespace(debug=SimpleNamespace(hide_exceptions=True))
        self.exceptions = SimpleNamespace(
            YFRateLimitError=YFRateLimitError, YFTickerMissingError=YFTickerMissingError
        )

    def set_tz_cache_location(self, folder):
        pass

    def Search(self, query, max_results, *, timeout, news_count, lists_count, recommended):
        """Each of `searches` is an error, or a list of quotes or of funds' symbols."""
        self.asked.append(query)
        if isinstance(found := self.searches.get(query, []), Exception):
            raise found
        quotes = [{"symbol": q, "quoteType": "ETF"} if isinstance(q, str) else q for q in found]
        return SimpleNamespace(quotes=quotes[:max_results])

    def Ticker(self, symbol):
        self.asked.append(symbol)
        chart = self.charts.get(symbol, YFTickerMissingError())
        if isinstance(chart, Exception):
            raise chart
        result = chart["chart"]["result"][0]
        zone = result["meta"]["exchangeTimezoneName"]

        def local(stamps):
            return pd.to_datetime(stamps, unit="s", utc=True).tz_convert(zone)

        def history(*, period, interval, auto_adjust, actions, timeout):
            assert (period, interval, auto_adjust, actions) == ("max", "1d", False, True)
            indicators = result["indicators"]
            table = pd.DataFrame(
                {"Close": indicators["quote"][0]["close"], **indicators["adjclose"][0]},
                index=local(result["timestamp"]).normalize(),
                dtype=float,
            ).rename(columns={"adjclose": "Adj Close"})
            kinds = {"Dividends": "dividends", "Stock Splits": "splits"}
            if result["meta"]["instrumentType"] in ("ETF", "MUTUALFUND"):
                kinds["Capital Gains"] = "capitalGains"
            for column, kind in kinds.items():
                table[column] = 0.0
                for event in result.get("events", {}).get(kind, {}).values():
                    size = event.get("amount") or event["numerator"] / event["denominator"]
                    table.loc[local(event["date"]).normalize(), column] = size
            return table

        end = local(result["meta"]["currentTradingPeriod"]["regular"]["end"])
        details = result["meta"] | {"currentTradingPeriod": {"regular": {"end": end}}}
        return SimpleNamespace(history=history, get_history_metadata=lambda: details)
