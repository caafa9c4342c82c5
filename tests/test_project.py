"""The project's files agree with each other."""

import ast
import re
import tomllib

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from pydantic_core import to_jsonable_python
from tests.support import REPO

from stockbook.book.chapters import all_chapters
from stockbook.book.reference import reference

PROJECT = tomllib.loads((REPO / "pyproject.toml").read_text())["project"]
chapters = pytest.mark.parametrize("chapter", all_chapters(), ids=lambda chapter: chapter.name)


def test_conda_users_get_the_same_dependencies():
    *conda, pip = yaml.safe_load((REPO / "environment.yml").read_text())["dependencies"]
    assert conda[:2] == [f"python{PROJECT['requires-python']}", "pip"]
    assert sorted(conda[2:] + pip["pip"]) == sorted([*PROJECT["dependencies"], "--editable ."])


def test_the_pins_meet_the_dependencies():
    pins = dict(re.findall(r"^([\w-]+)==(\S+)", (REPO / "requirements.txt").read_text(), re.MULTILINE))
    wanted = map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"])
    assert [need for need in wanted if pins[need.name] not in need.specifier] == []


def test_the_reference_is_current():
    assert (REPO / "docs/reference.md").read_text(encoding="utf-8") == reference(), "run `make reference`"


def test_links_in_the_docs_lead_somewhere():
    for page in (REPO / "README.md", *REPO.glob("docs/*.md"), *REPO.glob("data/*/README.md")):
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page, target)


@chapters
def test_a_notebook_is_clean_and_run_all_uses_the_schemas_defaults(chapter):
    cells = nbformat.read(REPO / "notebooks" / f"{chapter.name}.ipynb", as_version=4).cells
    assert not any(cell.get("outputs") for cell in cells)
    (cell,) = [cell for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    values = {line.targets[0].id: ast.literal_eval(line.value) for line in ast.parse(cell.source).body}
    assert to_jsonable_python(values) == chapter.params(year=values["year"]).model_dump(mode="json")


@chapters
def test_a_chapter_has_three_solved_exercises(chapter):
    cells = nbformat.read(REPO / "notebooks" / f"{chapter.name}.ipynb", as_version=4).cells
    marks = "".join("s" if "solution" in cell.metadata.get("tags", []) else "." for cell in cells)
    assert len(re.findall("s+", marks)) >= 3


@pytest.mark.parametrize("chapter", [c for c in all_chapters() if c.report], ids=lambda chapter: chapter.name)
def test_the_shipped_data_are_the_reports(chapter):
    params = chapter.params(year=chapter.report.year)
    assert chapter.digest(chapter.load(params, REPO)) == chapter.report.digest


def test_only_the_scorecard_reads_published_values():
    sources = [*REPO.glob("lib/stockbook/chapters/**/*.py"), *REPO.glob("notebooks/*.ipynb")]
    assert [path for path in sources if "published.csv" in path.read_text(encoding="utf-8")] == []
