"""A whole site in processes of its own: web servers and workers over one database."""

import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import psycopg

from tests.factories import weekdays
from tests.servers import MANAGE, Process, Server, environment, eventually, fetch


class Site:
    def __init__(self, folder, **settings):
        self.folder = folder
        self.env = environment(folder / "data", BETALINE_JOB_SWEEP_SECONDS="0.5", **settings)
        self.sqlite_file = folder / "data/betaline.sqlite3"
        self.processes = []
        self.token = None

    def server(self, *flags):
        return self._keep(Server(self.env, self._log(), *flags))

    def worker(self):
        return self._keep(Process([*MANAGE, "worker", "--concurrency=1"], self.env, self._log()))

    def create_token(self):
        command = [*MANAGE, "create_token", "admin"]
        self.token = subprocess.check_output(command, env=self.env, text=True).strip()

    def api(self, server, route, body=None, method=None):
        return fetch(f"{server.address}/api/v1/{route}", self.token, body, method)

    def import_later(self, server, text):
        return f"jobs/{self.api(server, 'imports/', {'text': text, 'background': True})['id']}/"

    def finished(self, server, job):
        return eventually(lambda: (now := self.api(server, job))["finished_at"] and now)

    def connect(self):
        url = self.env["DATABASE_URL"]
        return closing(psycopg.connect(url) if url else sqlite3.connect(self.sqlite_file))

    def one(self, query):
        with self.connect() as database:
            return database.execute(query).fetchone()[0]

    def stored(self, prefix):
        """How many series have a name that starts so, and how many rows they have."""
        series = f"FROM portfolios_series WHERE name LIKE '{prefix}%'"
        rows = f"FROM portfolios_observation WHERE series_id IN (SELECT id {series})"
        return self.one(f"SELECT count(*) {series}"), self.one(f"SELECT count(*) {rows}")

    def logs(self):
        return "".join(process.log.read_text() for process in self.processes)

    def close(self):
        for process in self.processes:
            process.kill()

    def _keep(self, process):
        self.processes.append(process)
        return process

    def _log(self):
        return self.folder / f"{len(self.processes)}.log"


def returns_table(prefix, series, days):
    """Simulated daily returns in percent."""
    values = np.random.default_rng(1).normal(0, 1, (days, series))
    lines = [
        f"{day},{','.join(f'{value:.2f}%' for value in row)}"
        for day, row in zip(weekdays(days), values, strict=True)
    ]
    return "\n".join([f"Date,{','.join(f'{prefix} {i}' for i in range(series))}", *lines])
