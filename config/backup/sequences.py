"""The last id that a table gave out. Keeping it stops a deleted thing's id from being reused."""

from django.db import connection, models


def last_id(model: type[models.Model]) -> int | None:
    if not (key := model._meta.auto_field):
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [connection.ops.quote_name(table), key.column],
            )
        given = cursor.fetchone()[0]
    highest = models.QuerySet(model).aggregate(id=models.Max("pk"))["id"]
    return max(given or 0, highest or 0) or None


def set_last_id(model: type[models.Model], last: int | None) -> None:
    if not (last and (key := model._meta.auto_field)):
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
                [connection.ops.quote_name(table), key.column, last],
            )
