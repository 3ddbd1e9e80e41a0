"""Revisions keep cached results honest: every write replaces one, and every key holds them."""

import secrets
from typing import Any, TypeVar

from django.db import models

M = TypeVar("M", bound=models.Model)


def new_revision() -> str:
    # Random, not a counter: a restored backup or a rolled-back write cannot repeat one.
    return secrets.token_hex(12)


class RevisedQuerySet(models.QuerySet[M]):
    def update(self, **values: Any) -> int:
        return super().update(**{**values, "revision": new_revision()})


class Revised(models.Model):
    revision = models.CharField(max_length=24, default=new_revision, editable=False)

    class Meta:
        abstract = True

    def save(self, **options: Any) -> None:
        self.revision = new_revision()
        if options.get("update_fields") is not None:
            options["update_fields"] = {*options["update_fields"], "revision"}
        super().save(**options)
