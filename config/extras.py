from importlib.util import find_spec

MODULES = {"postgres": ("psycopg",), "redis": ("redis", "celery")}


def require_extra(extra: str, setting: str) -> None:
    """Stop with one line, where the import would fail later under a page of traceback."""
    if missing := [name for name in MODULES[extra] if not find_spec(name)]:
        raise SystemExit(
            f"{setting} is set, which needs {' and '.join(missing)}. Start with ./run, or install "
            f"the extra from Betaline's source folder: pip install '.[{extra}]'"
        )
