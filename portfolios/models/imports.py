"""Files on their way in, what is remembered of them, and what it takes to undo an import."""

import uuid

from django.conf import settings
from django.db import models
from django.urls import reverse

from portfolios.models.portfolios import Portfolio
from portfolios.models.series import Series


class Upload(models.Model):
    """A file between its upload and its confirmation, with what its user has chosen so far."""

    class ReadAs(models.TextChoices):
        SERIES = "series"
        TRANSACTIONS = "transactions"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")
    filename = models.CharField(max_length=255, blank=True, help_text="Empty for pasted text.")
    content = models.BinaryField()
    aim = models.ForeignKey(Series, models.CASCADE, null=True, blank=True, related_name="+")
    ledger = models.ForeignKey(Portfolio, models.SET_NULL, null=True, blank=True, related_name="+")
    read_as = models.CharField(max_length=12, choices=ReadAs, default=ReadAs.SERIES)
    shared = models.BooleanField(default=False)
    next_url = models.TextField(blank=True)
    answers = models.JSONField(default=dict)
    targets = models.JSONField(default=dict, help_text="The controls changed for each series.")
    controls = models.JSONField(default=dict, help_text="Those changed for a statement.")
    outcome = models.JSONField(null=True, help_text="Set once imported, when the content goes.")
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    def __str__(self) -> str:
        return self.filename or "Pasted text"

    def get_absolute_url(self) -> str:
        return reverse("import-preview", args=[self.pk])

    @property
    def is_statement(self) -> bool:
        return self.read_as == self.ReadAs.TRANSACTIONS


class LastImport(models.Model):
    """The latest import that changed a series."""

    series = models.OneToOneField(Series, models.CASCADE, related_name="last_import")
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )
    batch = models.UUIDField(db_index=True, help_text="Common to the series of one import.")
    filename = models.CharField(max_length=255, blank=True)
    source = models.CharField(
        max_length=200, blank=True, help_text="What the file called it, to know it next time."
    )
    summary = models.CharField(max_length=100)
    created_series = models.BooleanField()
    undone = models.BooleanField(default=False)
    rows_before = models.BinaryField()
    state_before = models.JSONField(help_text="Kind, frequency, source and the changed fields.")
    digest_after = models.CharField(max_length=64)
    imported_at = models.DateTimeField()

    class Meta:
        ordering = ["-imported_at", "id"]

    def __str__(self) -> str:
        return self.filename or "Pasted text"


class LastStatement(models.Model):
    """The latest import that changed a ledger or a group, or made an allocation.

    Its transactions carry its batch, as do the records of the other ledgers that it changed.
    """

    ledger = models.OneToOneField(Portfolio, models.CASCADE, related_name="last_statement")
    batch = models.UUIDField(db_index=True)
    filename = models.CharField(max_length=255, blank=True)
    added = models.PositiveIntegerField()
    created_ledger = models.BooleanField()
    created_funds = models.JSONField(default=list)
    removed = models.JSONField(default=list, help_text="The opening positions that it replaced.")
    imported_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-imported_at", "id"]

    def __str__(self) -> str:
        return self.filename or "Pasted text"


class StatementMapping(models.Model):
    """What a user has said that the columns and type words of one layout mean."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    layout = models.CharField(max_length=64, help_text="A hash of the reader's name for it.")
    columns = models.JSONField(default=dict)
    types = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_mapping_a_layout", fields=["user", "layout"])
        ]

    def __str__(self) -> str:
        return self.layout


class SecurityAlias(models.Model):
    """The fund that a security in a user's statements stands for, whatever it is called now."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    identifier = models.CharField(max_length=200)
    fund = models.ForeignKey(Series, models.CASCADE, related_name="+")
    batch = models.UUIDField(help_text="The import that settled it.")

    class Meta:
        verbose_name_plural = "security aliases"
        constraints = [
            models.UniqueConstraint(name="one_fund_an_identifier", fields=["user", "identifier"])
        ]

    def __str__(self) -> str:
        return self.identifier
