"""A tiny app in place of Betaline's, with releases of its own. Migrating it takes no time."""

import importlib
import sys

from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader

HEAD = """
from django.db import migrations, models
from portfolios.models.transactions import ExactDecimalField

def add_book(apps, editor):
    apps.get_model("diary", "Book").objects.create(title="Built in")

def shout(apps, editor):
    for entry in apps.get_model("diary", "Entry").objects.all():
        entry.words = entry.words.upper()
        entry.book = apps.get_model("diary", "Book").objects.create(title="Loud")
        entry.save()

def fail(apps, editor):
    editor.execute("SELECT * FROM nowhere")

class Migration(migrations.Migration):
"""
CREATE = """
    migrations.CreateModel("Book", [
        ("id", models.BigAutoField(primary_key=True)),
        ("title", models.CharField(max_length=20)),
    ]),
    migrations.CreateModel("Entry", [
        ("id", models.BigAutoField(primary_key=True)),
        ("book", models.ForeignKey("diary.Book", models.CASCADE, null=True)),
        ("cites", models.ManyToManyField("diary.Book", related_name="+")),
        ("text", models.TextField(default="")),
        ("number", models.FloatField(null=True)),
        ("money", ExactDecimalField(null=True)),
        ("blob", models.BinaryField(null=True)),
        ("moment", models.DateTimeField(null=True)),
        ("day", models.DateField(null=True)),
        ("span", models.DurationField(null=True)),
        ("key", models.UUIDField(null=True)),
        ("tree", models.JSONField(null=True)),
        ("flag", models.BooleanField(null=True)),
        ("touched", models.DateTimeField(auto_now=True)),
    ]),
    migrations.RunPython(add_book),
"""
RENAME = 'migrations.RenameField("Entry", "text", "words"),'
STEPS = {
    "create": f"operations = [{CREATE}]",
    "rename": f"dependencies = [('diary', 'create')]; operations = [{RENAME}]",
    "squash": "replaces = [('diary', 'create'), ('diary', 'rename')]; "
    f"operations = [{CREATE}{RENAME}]",
    "shout": "dependencies = [('diary', 'rename')]; operations = [migrations.RunPython(shout)]",
    "widen": "dependencies = [('diary', 'shout')]; operations = "
    "[migrations.AddField('Entry', 'stars', models.IntegerField(default=3))]",
    "fail": "dependencies = [('diary', 'rename')]; operations = [migrations.RunPython(fail)]",
}


class Diary:
    def __init__(self, folder):
        self.migrations = folder / "diary" / "migrations"
        self.migrations.mkdir(parents=True)
        (self.migrations.parent / "__init__.py").touch()
        self.release("create")

    def release(self, *steps):
        for file in self.migrations.glob("*.py"):
            file.unlink()
        (self.migrations / "__init__.py").touch()
        for step in steps:
            (self.migrations / f"{step}.py").write_text(f"{HEAD}    {STEPS[step]}\n")
        importlib.invalidate_caches()

    def migrate(self):
        call_command("migrate", verbosity=0, skip_checks=True)

    def __getattr__(self, model):
        return MigrationLoader(connection).project_state().apps.get_model("diary", model).objects

    def forget(self):
        for name in [name for name in sys.modules if name.split(".")[0] == "diary"]:
            del sys.modules[name]
