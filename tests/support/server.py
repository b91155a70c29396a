"""A real Centilia server in a process of its own, on a free loopback port."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Server:
    """Use it in a `with` block. `command` is given the port; the default is `python app.py`."""

    def __init__(self, folder, command=None, cwd=ROOT, **environment):
        self.folder, self.cwd, self.port = Path(folder), cwd, free_port()
        self.folder.mkdir(parents=True, exist_ok=True)
        own = [sys.executable, "app.py", "--no-browser", "--port", str(self.port)]
        self.command = command(self.port) if command else own
        self.environment = {
            **{name: value for name, value in os.environ.items() if "CENTILIA" not in name},
            "CENTILIA_DATA_DIR": str(self.folder / "data"),
            "CENTILIA_LOG_DETAILS": "1",
            "CENTILIA_WARM_UP": "no",
            **environment,
        }
        self.url = f"http://127.0.0.1:{self.port}{environment.get('CENTILIA_URL_PREFIX', '/')}"

    @property
    def log(self):
        return (self.folder / "server.log").read_text()

    def start(self):
        with (self.folder / "server.log").open("a") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.cwd, env=self.environment, stdout=log, stderr=log
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        deadline = time.monotonic() + 180
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                with direct.open(f"{self.url}healthz", timeout=60):
                    return self
            except OSError:
                time.sleep(0.2)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(30)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
