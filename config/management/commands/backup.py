from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from config.backup.saving import save_backup


class Command(BaseCommand):
    help = "Save everything to one file. Betaline can keep serving meanwhile."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="the zip file to write")
        parser.add_argument("--overwrite", action="store_true", help="replace FILE if it exists")

    def handle(self, *args: Any, file: Path, overwrite: bool, **options: Any) -> None:
        manifest = save_backup(file, overwrite=overwrite)
        megabytes = file.stat().st_size / 1e6
        self.stdout.write(f"Saved {manifest.rows:,} rows to {file} ({megabytes:,.1f} MB).")
