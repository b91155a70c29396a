import pytest

from centilia.pages.app import create_app
from centilia.service.config import Config
from centilia.service.web import service_of
from support.client import Client


@pytest.fixture
def web(tmp_path):
    server = create_app(Config(data_dir=tmp_path / "data")).server
    yield server
    service_of(server).close()


@pytest.fixture
def client(web):
    return Client(web)
