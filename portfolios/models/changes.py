"""Tells what is made from stored series that they have changed, before the transaction ends."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from portfolios.models.revisions import M, RevisedQuerySet
from portfolios.models.roles import Role

# Sent with `changes`.
series_changed = Signal()


@dataclass
class Changes:
    series: set[int] = field(default_factory=set)
    # Whose exchange rates have changed. None stands for the shared catalog.
    rate_owners: set[int | None] = field(default_factory=set)


_open: ContextVar[Changes | None] = ContextVar("changes", default=None)


@contextmanager
def announcing() -> Iterator[Changes]:
    """Send what is noted within, once, as the outermost such block ends.

    Around a write to many series, it has each blend remade once, and locked after all its parts.
    An exception that leaves it dooms the enclosing atomic block.
    """
    if changes := _open.get():
        yield changes
        return
    with transaction.atomic(savepoint=False):
        token = _open.set(changes := Changes())
        try:
            yield changes
        finally:
            _open.reset(token)
        if (changes.series or changes.rate_owners) and not transaction.get_rollback():
            series_changed.send(Changes, changes=changes)


# What a blend takes from its parts, from exchange rates and from itself. `count` is written with
# any rows, and the reason why a blend is empty names its parts.
BLENDED_FROM = {"count", "name", "owner", "owner_id", "role", "currency", "base", "simulated"}
BLENDED_FROM |= {"price_only", "split_adjusted", "total_return"}


def note_change(changes: Changes, pk: int, role: str, owner_id: int | None) -> None:
    if role == Role.FX:
        changes.rate_owners.add(owner_id)
    else:
        changes.series.add(pk)


class AnnouncingQuerySet(RevisedQuerySet[M]):
    """Of series."""

    def update(self, **values: Any) -> int:
        if not BLENDED_FROM & values.keys():
            return super().update(**values)
        with announcing() as changes:
            for described in self.order_by().values_list("pk", "role", "owner"):
                note_change(changes, *described)
            if changes.rate_owners and {"owner", "owner_id"} & values.keys():
                changes.rate_owners.add(None)
            return super().update(**values)

    def delete(self) -> tuple[int, dict[str, int]]:
        with transaction.atomic(), announcing() as changes:
            changes.rate_owners.update(self.filter(role=Role.FX).values_list("owner", flat=True))
            return super().delete()
