"""Read by `gunicorn app:server`. The settings are in docs/deployment.md."""

import os
import sys

from centilia.analysis.errors import InputError
from centilia.service.config import Config
from centilia.service.processes import SERIAL_BLAS

try:
    _config = Config.from_environment()
except InputError as mistake:
    sys.exit(f"centilia: {mistake}")

_host = _config.host.strip("[]")
bind = f"[{_host}]:{_config.port}" if ":" in _host else f"{_host}:{_config.port}"
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
worker_class = "gthread"
threads = 8
# The default of 2 s closes a connection just as a user who paused moves a slider again.
keepalive = 75
timeout = 120
graceful_timeout = 20
control_socket_disable = True
raw_env = [f"{name}={os.environ.get(name, value)}" for name, value in SERIAL_BLAS.items()]


def on_starting(arbiter):
    """Refuse at once what the app would refuse request by request."""
    try:
        for address in arbiter.cfg.address:
            if isinstance(address, tuple):
                _config.check_listening(address[0])
    except InputError as mistake:
        sys.exit(f"centilia: {mistake}")


def post_worker_init(worker):
    from centilia.service.logs import start_logging

    start_logging(_config.log_details)
    worker.wsgi.extensions["centilia"].prepare()


def worker_exit(arbiter, worker):
    if application := getattr(worker, "wsgi", None):
        application.extensions["centilia"].close()
