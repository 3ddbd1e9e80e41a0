import statistics
import time
from collections.abc import Callable, Mapping


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def interleaved(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Median seconds. They take turns, so that a busy moment slows them all alike."""
    times = [[seconds(work) for work in contenders.values()] for _ in range(rounds)]
    return dict(zip(contenders, map(statistics.median, zip(*times, strict=True)), strict=True))


def duration(taken: float) -> str:
    return f"{taken:.3g} s" if taken >= 1 else f"{taken * 1000:.3g} ms"


def show(what: str, taken: float | None = None, *remarks: str) -> None:
    time_taken = "" if taken is None else duration(taken)
    print(f"  {what:<52}{time_taken:>9}  {'; '.join(remarks)}", flush=True)


def against(value: float, target: float, words: str, *, at_least: bool = False) -> str:
    met = value >= target if at_least else value <= target
    return f"{words} (target {target:g}: {'met' if met else 'MISSED'})"
