import pytest

from centilia.analysis.examples.catalogue import find_example


@pytest.fixture
def stanford():
    """The 184 recipients as a data frame."""
    return find_example("stanford_1980").load()
