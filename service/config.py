"""The server's settings. Each comes from the environment variable `CENTILIA_<NAME>`."""

import os
import re
from collections.abc import Mapping
from ipaddress import ip_address
from pathlib import Path
from typing import Any, Self

from platformdirs import user_data_path
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    field_validator,
)

from ..analysis.errors import InputError
from ..analysis.settings import CommaList

MEGABYTE = 1_000_000


def variable_of(name: str) -> str:
    return f"CENTILIA_{name.upper()}"


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    try:
        address = ip_address(host.strip("[]"))
    except ValueError:
        return host.lower() == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


class Config(BaseModel):
    """docs/deployment.md describes each setting, and a test keeps the two alike."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    host: str = "127.0.0.1"
    port: int = Field(8050, ge=0, le=65535)
    url_prefix: str = "/"
    data_dir: Path = Field(default_factory=lambda: user_data_path("centilia", appauthor=False))

    password: SecretStr | None = None
    user_header: str | None = None
    open_access: bool = False
    trusted_proxies: CommaList[IPvAnyNetwork] = ()
    allowed_hosts: CommaList[str] = ()
    https: bool = False

    keep_days: float = Field(30, gt=0)
    upload_mb: float = Field(500, gt=0)
    unpacked_mb: float = Field(1000, gt=0)
    storage_mb: float = Field(2000, gt=0)
    datasets_per_user: int = Field(100, ge=1)
    cache_mb: float = Field(1000, gt=0)

    jobs: int = Field(2, ge=1)
    jobs_per_user: int = Field(4, ge=1)
    job_threads: int | None = Field(None, ge=1)
    job_minutes: float = Field(120, gt=0)
    redis_url: SecretStr | None = None

    warm_up: bool = True
    log_details: bool = False

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] | None = None, **given: Any) -> Self:
        """Read the variables. An empty one is unset, and `given` overrules them unless None."""
        source = os.environ if environment is None else environment
        values = {name: source.get(variable_of(name)) or None for name in cls.model_fields}
        values |= {name: value for name, value in given.items() if value is not None}
        try:
            config = cls.model_validate({k: v for k, v in values.items() if v is not None})
        except ValidationError as invalid:
            fault = invalid.errors()[0]
            rule = str(fault.get("ctx", {}).get("error") or fault["msg"])
            name = str(fault["loc"][0])
            shown = (
                "used" if name == "redis_url" else repr(fault["input"])
            )  # it can hold a password
            raise InputError(
                f"{variable_of(name)} cannot be {shown}.",
                f"{rule[0].upper()}{rule[1:].replace('nput should', 't should')}.",
            ) from None
        if config.user_header and not config.trusted_proxies:
            raise InputError(
                "CENTILIA_USER_HEADER is set, but anyone could send that header.",
                "Set CENTILIA_TRUSTED_PROXIES to the address of the proxy that signs users in.",
            )
        return config

    @field_validator("url_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        parts = [part for part in prefix.split("/") if part]
        if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
            raise ValueError("give a plain path, such as /centilia/")
        return "/".join(["", *parts, ""])

    @field_validator("redis_url")
    @classmethod
    def _of_redis(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("redis://", "rediss://")):
            raise ValueError("start it with redis:// or rediss://")
        return url

    @field_validator("data_dir")
    @classmethod
    def _absolute(cls, folder: Path) -> Path:
        return folder.expanduser().absolute()

    @property
    def upload_bytes(self) -> int:
        return int(self.upload_mb * MEGABYTE)

    @property
    def unpacked_bytes(self) -> int:
        return int(self.unpacked_mb * MEGABYTE)

    @property
    def shared(self) -> bool:
        """Whether someone has decided who may come in from another machine."""
        return bool(self.password or self.user_header or self.open_access)

    def check_listening(self, host: str) -> None:
        if not self.shared and not is_loopback(host):
            raise InputError(
                f"Listening on {host or 'every address'} would let anyone on the network in.",
                "Set CENTILIA_PASSWORD, or CENTILIA_USER_HEADER behind a proxy that signs users "
                "in, or CENTILIA_OPEN_ACCESS=yes if that is what you want.",
            )
