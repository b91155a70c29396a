"""One user without a browser, who sends the requests that the app's scripts send."""

import sys
import time
from pathlib import Path

import requests

from .server import Server

PATIENCE = 300


class Remote:
    """`url` can be changed, to take the same cookie to another web process."""

    def __init__(self, url, keep_alive=False):
        self.url = url
        self.session = requests.Session()
        self.session.trust_env = False
        if not keep_alive:  # a connection that is kept open always reaches the same worker
            self.session.headers["Connection"] = "close"

    def post(self, route, **options):
        return self.session.post(self.url + route, timeout=PATIENCE, **options)

    def ask(self, route, **sent):
        reply = self.post(f"api/{route}", json=sent)
        reply.raise_for_status()
        return reply.json()

    def upload(self, content, name="clinic.csv"):
        """Send a frame, bytes or a file. The answer has the dataset's `key`, or a `mistake`."""
        body = content.to_csv(index=False).encode() if hasattr(content, "to_csv") else content
        return self.post("api/upload", data=body, headers={"X-File-Name": name}).json()

    def view(self, view, dataset, values, **more):
        return self.ask("view", view=view, dataset=dataset, values=values, **more)

    def table(self, view, dataset, values, table):
        """A result's table, as the text of its download."""
        sent = {"view": view, "dataset": dataset, "values": values, "table": table}
        return self.post("api/tables", json=sent).content.decode("utf-8-sig")

    def wait(self, *panel, until="ended"):
        """Poll a panel's job until it has ended, or has made progress if `until` is 'running'."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            job = self.view(*panel)["job"]
            if job["state"] not in ("queued", "running") or (
                until == "running" and job["progress"]
            ):
                return job
            time.sleep(0.1)
        raise TimeoutError(job)


def under_gunicorn(folder, **environment):
    def command(port):
        return [sys.executable, "-m", "gunicorn", "app:server", "--bind", f"127.0.0.1:{port}"]

    return Server(folder, command, **environment)


def children_of(process_id):
    """Linux only."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = stat.read_text().rpartition(")")[2].split()[:2]
        except OSError:
            continue
        if int(parent) == process_id and state != "Z":
            found.append(int(stat.parent.name))
    return found


def is_alive(process_id):
    try:
        return Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def has_open(process_id, folder):
    """Whether a process holds a file in this folder, as a worker holds its running job's lock."""
    try:
        return any(
            folder == link.resolve().parent for link in Path(f"/proc/{process_id}/fd").iterdir()
        )
    except OSError:
        return False
