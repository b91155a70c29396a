"""Checks on where a request comes from, made before anything else looks at it."""

import socket
from collections.abc import Iterable
from ipaddress import ip_address
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import request
from werkzeug.exceptions import BadRequest, Forbidden

from .config import Config, is_loopback

_PEER = "centilia.peer"
_FORWARDING = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


def behind_proxies(application: WSGIApplication, config: Config) -> WSGIApplication:
    """Believe what a trusted proxy says of the client, and put back a prefix that it took off."""
    prefix = config.url_prefix

    def adjusted(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ[_PEER] = environ.get("REMOTE_ADDR", "")
        if _is_trusted(environ[_PEER], config):
            for hop in reversed(environ.get("HTTP_X_FORWARDED_FOR", "").split(",")):
                environ["REMOTE_ADDR"] = hop.strip() or environ["REMOTE_ADDR"]
                if not _is_trusted(hop.strip(), config):
                    break
            if host := environ.get("HTTP_X_FORWARDED_HOST", "").split(",")[-1].strip():
                environ["HTTP_HOST"] = host
            if environ.get("HTTP_X_FORWARDED_PROTO", "").split(",")[-1].strip() == "https":
                environ["wsgi.url_scheme"] = "https"
        path = environ.get("PATH_INFO", "")
        if not f"{path}/".startswith(prefix):
            environ["PATH_INFO"] = prefix + path.lstrip("/")
        return application(environ, start_response)

    return adjusted


def from_trusted_proxy(config: Config) -> bool:
    return _is_trusted(request.environ[_PEER], config)


def check_reach(config: Config) -> None:
    """Until access is decided, answer this machine alone, whatever address the server is on."""
    forwarded = any(header in request.headers for header in _FORWARDING)
    if not config.shared and (forwarded or not is_loopback(request.environ[_PEER])):
        raise Forbidden(
            "This copy of Centilia serves only the machine that it runs on. To share it, set "
            "CENTILIA_PASSWORD, CENTILIA_USER_HEADER or CENTILIA_OPEN_ACCESS."
        )


def check_host(config: Config) -> None:
    """Refuse a name that is not ours: another site can point its own name at this address."""
    name = _name_in(request.host)
    if is_loopback(name) or name in {_name_in(host) for host in config.allowed_hosts}:
        return
    if config.shared and (_is_address(name) or name == socket.gethostname().lower()):
        return
    raise BadRequest(
        "Centilia does not answer to this name. Whoever runs it can add the name to "
        "CENTILIA_ALLOWED_HOSTS."
    )


def check_origin() -> None:
    """Another site may link to a page, and do nothing else."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    if site is not None:
        linked = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
        allowed = site in ("same-origin", "none") or linked
    else:
        allowed = origin is None or origin.partition("://")[2].lower() == request.host.lower()
    if not allowed:
        raise Forbidden("This request came from another website. Open Centilia in its own tab.")


def _name_in(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_address(text: str) -> bool:
    try:
        ip_address(text)
    except ValueError:
        return False
    return True


def _is_trusted(text: str, config: Config) -> bool:
    if not config.trusted_proxies or not _is_address(text):
        return False
    address = ip_address(text)
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in network for network in config.trusted_proxies)
