"""The commands that run for as long as Centilia is in use, and the one that prepares for them."""

import errno
import logging
import signal
import socket
import sys
import threading
import webbrowser

from ..analysis.errors import InputError
from ..service import kernels
from ..service.config import MEGABYTE, Config
from ..service.logs import start_logging

_PORTS_TO_TRY = 20


def serve(host: str | None = None, port: int | None = None, browser: bool = True) -> None:
    """Serve from one process until interrupted. Waitress does so on every system."""
    config = Config.from_environment(host=host, port=port)
    config.check_listening(config.host)
    start_logging(config.log_details)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listen(config) as listener:
        import waitress

        from ..pages.app import create_app
        from ..service.web import service_of

        application = create_app(config).server
        server = waitress.create_server(
            application,
            sockets=[listener],
            threads=8,
            connection_limit=200,
            ident="Centilia",
            # The app checks these headers itself, and explains a file that is somewhat too large.
            clear_untrusted_proxy_headers=False,
            max_request_body_size=2 * config.upload_bytes + 10 * MEGABYTE,
        )
        service = service_of(application)
        address = _address(config, listener.getsockname()[1])
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        try:
            service.prepare()
            print(f"Centilia is at {address}\nPress Ctrl+C to stop it.", flush=True)
            if browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            server.run()
        finally:
            service.close()


def worker() -> None:
    """Take jobs from Redis until interrupted."""
    config = Config.from_environment()
    start_logging(config.log_details)
    from ..service.jobs.queue import celery_workers
    from ..service.store import Store

    workers = celery_workers(Store(config))
    from ..service.jobs.celery_workers import CeleryWorker

    if config.warm_up:
        kernels.compile_kernels()  # before the fork, so that every process has them
    CeleryWorker(workers).serve()


def compile_kernels() -> None:
    """Fill Numba's cache, as an image does when it is built."""
    start_logging(details=True)
    if failed := kernels.compile_kernels():
        raise SystemExit(f"These analyses could not be compiled: {', '.join(failed)}.")


def _listen(config: Config) -> socket.socket:
    """Listen on the chosen port. If none was chosen and the usual one is taken, use the next."""
    chosen = "port" in config.model_fields_set
    family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
    for port in range(config.port, config.port + (1 if chosen else _PORTS_TO_TRY)):
        try:
            return socket.create_server((config.host.strip("[]"), port), family=family)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"Centilia cannot listen on {config.host}, port {port}.",
                    "Give an address of this machine, and a port above 1023.",
                ) from None
    raise InputError(f"Port {config.port} is in use.", "Choose another.", setting="port")


def _address(config: Config, port: int) -> str:
    host = config.host.strip("[]")
    if host in ("0.0.0.0", "::"):
        host = "localhost"
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{config.url_prefix}"
