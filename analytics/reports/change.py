"""Whether beta or alpha is changing, in a sentence, by the tests of a portfolio's review."""

from dataclasses import dataclass

from analytics.core import changes
from analytics.core.alignment import Sample
from portfolios.domain.display import counted, number, percent
from portfolios.domain.periods import months_after

# A step in beta this large is no sign of steadiness, even if noise could explain it.
LARGE_STEP = 0.3


@dataclass(frozen=True)
class Change:
    """`code` is `beta_shift`, `alpha_sign`, `unclear`, `steady` or `too_short`."""

    code: str
    message: str


def change_in(sample: Sample) -> Change:
    unit, found = sample.frequency.unit, {}
    if sample.dates.size < 2 * changes.SHORTEST:
        needed = counted(2 * changes.SHORTEST, unit)
        return Change("too_short", f"It is too early to say: that takes {needed}.")
    if shift := changes.beta_shift(sample):
        found["beta_shift"] = f"Its {_step(*shift, unit)}."
    flip = changes.alpha_flip(sample, months_after(sample.dates[-1].item(), -12))
    if flip and changes.flip_is_real(sample, *flip):
        then, lately = (percent(one.value, signed=True) for one in flip)
        found["alpha_sign"] = (
            f"Its alpha over {counted(flip[1].n, unit)} has turned from {then} a year ago "
            f"to {lately}."
        )
    if not found:
        before, now = changes.beta_steps(sample)[-1]
        if abs(now.value - before.value) >= LARGE_STEP:
            step = _step(before, now, unit)
            return Change("unclear", f"Perhaps: its {step}, but noise could explain that.")
        return Change("steady", "Not clearly: noise could explain how its beta and alpha moved.")
    return Change(next(iter(found)), f"Yes, by more than noise. {' '.join(found.values())}")


def _step(before: changes.Estimate, now: changes.Estimate, unit: str) -> str:
    return (
        f"beta was {number(now.value)} over the last {counted(now.n, unit)}, against "
        f"{number(before.value)} before"
    )
