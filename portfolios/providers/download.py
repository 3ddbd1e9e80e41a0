"""Requests that end: in time, in size and in the number of tries."""

import time
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from threading import Thread
from typing import TypeVar

import httpx

from portfolios.providers.errors import ProviderError, TooManyRequests, Transient, UnknownSymbol

T = TypeVar("T")

MOST_REDIRECTS = 3
HEADERS = {"User-Agent": "Betaline (self-hosted portfolio tracker)", "Accept-Encoding": "gzip"}
PLAIN_AGENT = {"User-Agent": f"python-httpx/{httpx.__version__}"}


@dataclass(frozen=True)
class Limits:
    """In seconds, but for `tries` and `size`."""

    timeout: float = 15  # of silence
    deadline: float = 60  # for all tries together
    tries: int = 3
    first_wait: float = 1  # doubled at each try
    longest_wait: float = 20
    size: int = 20 * 2**20
    pause: float = 600  # after too many requests, if the source does not say how long


class Downloader:
    """Lives for one run, during which it remembers the sources that asked to be left alone."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._quiet_until: dict[str, float] = {}

    def get(self, source: str, url: str, headers: dict[str, str] | None = None) -> bytes:
        return self.retrying(source, lambda end: self._get(source, url, headers or {}, end))

    def retrying(self, source: str, attempt: Callable[[float], T]) -> T:
        """Call `attempt` with the deadline until it raises no Transient, or the limits end it."""
        if time.monotonic() < self._quiet_until.get(source, 0):
            raise ProviderError(f"{source} asked for a pause in requests. Try again later.")
        deadline, tried = time.monotonic() + self.limits.deadline, 0
        while True:
            try:
                return _by_deadline(source, attempt, deadline)
            except Transient as error:
                wait = self.limits.first_wait * 2**tried if error.wait is None else error.wait
                tried += 1
                room = min(self.limits.longest_wait, deadline - time.monotonic())
                if tried >= self.limits.tries or wait > room:
                    usual = self.limits.pause if isinstance(error, TooManyRequests) else 0
                    self._quiet_until[source] = time.monotonic() + (error.wait or usual)
                    raise
                time.sleep(wait)

    def _get(self, source: str, url: str, headers: dict[str, str], deadline: float) -> bytes:
        try:
            with httpx.Client(headers=HEADERS | headers, timeout=self.limits.timeout) as client:
                address = httpx.URL(url)
                for _ in range(MOST_REDIRECTS + 1):
                    with client.stream("GET", address) as reply:
                        if not reply.next_request:
                            _check_status(source, reply)
                            return self._body(source, reply, deadline)
                        if _origin(reply.next_request.url) != _origin(address):
                            raise ProviderError(
                                f"{source} pointed to another host, which is not followed."
                            )
                        address = reply.next_request.url
        # The causes are left out: they can quote the address and the headers.
        except httpx.TimeoutException:
            raise Transient(f"{source} did not answer in time.") from None
        except (httpx.RemoteProtocolError, httpx.ReadError, zlib.error):
            raise Transient(f"The reply of {source} was cut short or damaged.") from None
        except (httpx.NetworkError, httpx.ProxyError):
            raise Transient(f"{source} could not be reached.") from None
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError):
            raise ProviderError(f"{source} is not set up correctly on this site.") from None
        raise ProviderError(f"{source} redirected too often.")

    def _body(self, source: str, reply: httpx.Response, deadline: float) -> bytes:
        # Inflated here, since httpx would inflate a whole chunk before its size is known.
        packed = reply.headers.get("Content-Encoding", "").lower() == "gzip"
        inflater, size = zlib.decompressobj(zlib.MAX_WBITS | 16), self.limits.size
        body, received = bytearray(), 0
        for chunk in reply.iter_raw():
            received += len(chunk)
            body += inflater.decompress(chunk, size + 1 - len(body)) if packed else chunk
            if max(received, len(body)) > size:
                raise ProviderError(f"The reply of {source} is larger than {size / 2**20:g} MB.")
            if time.monotonic() > deadline:
                raise ProviderError(f"{source} did not answer in time.")
        if packed and not inflater.eof:
            raise Transient(f"The reply of {source} was cut short or damaged.")
        if not body.strip():
            raise ProviderError(f"The reply of {source} was empty.")
        if body.lstrip().startswith(b"<"):
            raise ProviderError(f"{source} sent a web page instead of data.")
        return bytes(body)


def retry_after(header: str) -> float | None:
    """The seconds that a Retry-After header asks for, be it a count or a date."""
    if header.isascii() and header.isdigit():
        return float(header)
    try:
        when = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return None
    return max((when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0)


def _check_status(source: str, reply: httpx.Response) -> None:
    status, wait = reply.status_code, retry_after(reply.headers.get("Retry-After", ""))
    if status == 429:
        raise TooManyRequests(source, wait)
    if status in (408, 500, 502, 503, 504):
        raise Transient(f"{source} has a fault of its own (HTTP {status}). Try again later.", wait)
    if status == 404:
        raise UnknownSymbol(f"{source} has no such data.")
    if status in (401, 403):
        raise ProviderError(f"{source} refused this site (HTTP {status}).")
    if status != 200:
        raise ProviderError(f"{source} answered with HTTP {status} instead of data.")


def _origin(url: httpx.URL) -> tuple[str, str, int | None]:
    return url.scheme, url.host, url.port


def _by_deadline(source: str, attempt: Callable[[float], T], deadline: float) -> T:
    """Time-outs restart at every byte, and yfinance has no deadline, so a thread does the wait."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(attempt(deadline))
        except Exception as error:
            future.set_exception(error)

    Thread(target=run, daemon=True).start()
    try:
        return future.result(deadline - time.monotonic())
    except TimeoutError:
        raise ProviderError(f"{source} did not answer in time.") from None
