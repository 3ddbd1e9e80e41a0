"""Run one part over HTTP, on one database: `python -m benchmarks.requests PART SERVER SCALE`."""

import sys

from benchmarks.site import database

part, server, scale = sys.argv[1:]
with database(server):
    from benchmarks import parts  # needs Django set up

    where = "SQLite" if server == "sqlite" else "PostgreSQL"
    print(f"{part.title()}, on {where}{', tenfold' if scale == '10' else ''}", flush=True)
    getattr(parts, f"measure_{part}")(int(scale))
