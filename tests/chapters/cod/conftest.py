import pandas as pd
import pytest
from tests.support import REPO

from stockbook.chapters import cod

PARAMS = cod.CHAPTER.params(year=1990)


@pytest.fixture(scope="module")
def report():
    tables = cod.CHAPTER.load(PARAMS, REPO)
    return cod.Programme.from_tables(tables["releases"], tables["returns"], 1990)


@pytest.fixture
def rates():
    return cod.assumed_rates(PARAMS)


@pytest.fixture(scope="module")
def published():
    return pd.read_csv(REPO / "data/cod/published.csv", dtype={"group": str}).fillna({"group": ""})
