from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from config.backup.loading import check_backup, restore_backup


class Command(BaseCommand):
    help = "Load a backup into an empty SQLite or PostgreSQL database, all of it or nothing."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a file made by `backup`")
        parser.add_argument(
            "--overwrite",
            action="store_true",
            help="replace what the database holds, after saving it in the data folder",
        )
        parser.add_argument(
            "--check", action="store_true", help="only check that FILE is whole and not too new"
        )

    def handle(self, *args: Any, file: Path, overwrite: bool, check: bool, **options: Any) -> None:
        if check:
            manifest = check_backup(file)
            self.stdout.write(f"{file} is whole: {manifest.rows:,} rows of {manifest.created_at}.")
            return
        manifest, replaced = restore_backup(file, overwrite=overwrite)
        if replaced:
            self.stdout.write(f"What the database held before is saved as {replaced}")
        self.stdout.write(f"Restored {manifest.rows:,} rows, as of {manifest.created_at}.")
