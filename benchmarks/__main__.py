import os
import platform
import subprocess
import sys
from argparse import ArgumentParser

import psutil

from benchmarks import kernel

PARTS = ("kernel", "history", "ledger", "screener", "dashboard", "import", "load")


def main() -> None:
    parser = ArgumentParser("./run bench")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parser.add_argument(
        "--postgres", metavar="URL", help="also run on this server, in databases of its own"
    )
    parser.add_argument("--tenfold", action="store_true", help="repeat three parts at 10× the size")
    asked = parser.parse_args()
    if unknown := set(asked.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")

    memory = psutil.virtual_memory().total / 2**30
    print(
        f"{os.cpu_count()} cores, {memory:.0f} GB, Python {platform.python_version()}", flush=True
    )
    for part in asked.parts or PARTS:
        if part == "kernel":
            kernel.run()
            continue
        scales = (1, 10) if asked.tenfold and part in ("ledger", "screener", "import") else (1,)
        for server in filter(None, ["sqlite", asked.postgres]):
            for scale in scales:
                # A process of its own, since Django is set up for one database at a time.
                command = [sys.executable, "-m", "benchmarks.requests", part, server, str(scale)]
                subprocess.run(command, check=True)


main()
