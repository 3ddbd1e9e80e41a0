"""Every import path of the source, with the names in it that are promised."""

import ast
import re

PROMISED = re.compile(
    r"portfolios\.(models|providers|domain)(\..*)?|(portfolios\.services|analytics\.core)\.\w+"
)
# Of these, the functions and types are promised, but not the constants.
REPORTS = re.compile(r"analytics\.(reports|inputs)\..*")
# Importing these starts something, or needs a package that is optional.
LEFT_OUT = re.compile(r".*\.migrations.*|config\.(wsgi|celery|redis_cache)")


def python_names(root):
    found = {}
    for package in ("config", "portfolios", "analytics"):
        for file in sorted((root / package).rglob("*.py")):
            path = ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
            if not LEFT_OUT.fullmatch(path):
                found[path] = " ".join(_public(file, path))
    return found


def _public(file, path):
    for node in ast.parse(file.read_text()).body:
        targets = getattr(node, "targets", None) or [getattr(node, "target", node)]
        name = getattr(targets[0], "id", None) or getattr(node, "name", "_")
        if name == "__all__":
            yield from ast.literal_eval(node.value)
        elif name.startswith("_"):
            continue
        elif PROMISED.fullmatch(path) or (REPORTS.fullmatch(path) and not name.isupper()):
            yield name
