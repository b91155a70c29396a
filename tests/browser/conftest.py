import pytest

from support.driver import Driver, chromium
from support.server import Server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def new_user(browser, request):
    """Makes users. A console error, or a request to another host, fails the test."""
    users = []

    def make(url=None, **options):
        users.append(Driver(browser, url or request.getfixturevalue("server").url, **options))
        return users[-1]

    yield make
    faults = [fault for user in users for fault in user.faults]
    for user in users:
        user.close()
    assert not faults


@pytest.fixture
def user(new_user):
    return new_user()
