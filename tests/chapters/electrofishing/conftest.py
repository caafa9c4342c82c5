import pytest
from tests.support import REPO

from stockbook.chapters import electrofishing as ef


@pytest.fixture(scope="package")
def calibration():
    return ef.CHAPTER.load(ef.CHAPTER.params(year=2003), REPO)["calibration"]


@pytest.fixture(scope="package")
def rows(calibration):
    return ef.without_zeros(ef.with_density(calibration, "as_published"))
