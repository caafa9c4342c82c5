import numpy as np
import pytest

from stockbook.chapters import salmon


@pytest.fixture(scope="session")
def params():
    return salmon.CHAPTER.params(year=1996, replicates=30_000)


@pytest.fixture(scope="session")
def tables(params):
    return salmon.CHAPTER.load(params)


@pytest.fixture(scope="session")
def rows(tables):
    return salmon.of_year(tables, 1996)


@pytest.fixture(scope="session")
def tagging(rows):
    return salmon.Tagging.from_rows(rows)


@pytest.fixture
def rng():
    return np.random.default_rng(1)
