import os
import shutil

import pytest
from hypothesis import settings
from tests.support import REPO, Book, empty_book

from stockbook.book import collect_garbage_seldom

collect_garbage_seldom()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    for item in items:
        if "book" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    """Every shipped edition, built once."""
    if folder := os.environ.get("STOCKBOOK_TEST_BUILT"):
        return Book(REPO / folder)
    built = empty_book(tmp_path_factory.mktemp("book"))
    shutil.copytree(REPO / "params", built.root / "params", dirs_exist_ok=True)
    built.build()
    return built


@pytest.fixture
def scratch(tmp_path):
    return empty_book(tmp_path / "a book, café")
