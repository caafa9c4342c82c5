"""The rules of a run, on the smallest chapter."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from tests.support import Book, add_pond, empty_book

from stockbook.book.site.article import spreadsheet_safe
from stockbook.provenance import code_hash

slow = pytest.mark.slow


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    pond = add_pond(empty_book(tmp_path_factory.mktemp("pond") / "book"))
    pond.write("params/pond/2023.yaml", "year: 2023")
    pond.write("data/pond/reference/survey.csv", "perch\n700")
    assert pond.build().splitlines()[-1] == str(pond.root / "build/html/index.html")
    return pond


@pytest.fixture
def built(first_build, tmp_path):
    return Book(shutil.copytree(first_build.root, tmp_path / "moved"))


def ran(output):
    return sorted(line.split(":")[0] for line in output.splitlines() if ": running" in line)


@slow
def test_the_documented_chapter_gives_petersens_estimate_and_sees_no_later_year(first_build):
    assert first_build.results("pond", "2024")["estimate"].tolist() == [600, 750]
    assert first_build.results("pond", "2023")["estimate"].tolist() == [600]
    assert "About 750 perch" in first_build.page("index.html").get_text()
    record = json.loads((first_build.run_folder("pond", "2024") / "run.json").read_text())
    assert (record["format"], record["seed"], len(record["inputs"]["samples"]["sha256"])) == (1, 1, 64)


@slow
def test_only_a_change_of_content_makes_a_run_stale(built):
    built.edit("params/pond/2024.yaml", "year: 2024", "# A comment\nyear: 2024\nseed: 1")
    built.edit("notebooks/pond.ipynb", '"execution_count": null', '"execution_count": 7')
    built.edit("data/pond/samples.csv", "2024,100,150,20", "2024,100,150,20\n2025,100,150,30")
    built.write("data/bass/traps.csv", "another chapter's")
    assert ran(built.build()) == []
    built.edit("data/pond/samples.csv", "2024,100,150", "2024,100,160")
    assert ran(built.build()) == ["pond 2024"]


@slow
@pytest.mark.parametrize(
    ("path", "old", "new", "reason"),
    [
        ("params/pond/2024.yaml", "2024", "2024\nseed: 2", "parameters"),
        ("notebooks/pond.ipynb", "Perch by year", "Perch", "notebook"),
        ("data/pond/reference/survey.csv", "700", "710", "published values"),
        ("chapters/pond/chapter.py", "One row a year", "A row a year", "library code"),
        ("build/runs/pond/2024/run.json", '"numpy": "', '"numpy": "0', "package versions"),
    ],
)
def test_a_stale_run_is_marked_on_its_page(built, path, old, new, reason):
    built.edit(path, old, new)
    built.build("params/pond/2023.yaml")
    assert f"Out of date. This is the last good run. Since it was made, its {reason} changed" in built.text(
        "pond", "2024"
    )


@slow
def test_since_the_last_edition_follows_the_stored_runs(built):
    assert "Since the last edition" not in built.text("pond", "2023")
    assert "1 row added (2024)" in built.text("pond", "2024")
    built.write("other.csv", "year,marked,caught,recaptured\n2023,100,120,10\n2024,100,150,20")
    built.write("params/pond/2023.yaml", "year: 2023\nsamples_file: other.csv")
    built.write("params/pond/2024-b&b.yaml", "year: 2024\nsamples_file: other.csv")
    assert ran(built.build()) == ["pond 2023", "pond 2024-b&b"]
    text = built.text("pond", "2024")
    assert "2023: 1,200 2023: 600 2024: 750" in text
    assert "2023 recaptured 10 20" in text
    assert "samples_file went from other.csv to data/pond/samples.csv" in text
    assert "This is a variant of 2024" in built.text("pond", "2024-b&b")


@slow
def test_one_failure_stops_no_other_and_keeps_the_last_good_run(built):
    add_pond(built, "assert year != 2024, 'no perch'")
    done = built.stockbook("build")
    assert done.returncode == 1
    last = built.cell_count("pond")
    assert (
        f"pond 2024 failed at cell {last} (`assert year != 2024, 'no perch'`): AssertionError: no perch"
        in done.stderr
    )
    assert "Out of date" in built.text("pond", "2024")
    assert "Out of date" not in built.text("pond", "2023")


@slow
def test_verify_finds_a_changed_result(built):
    assert built.stockbook("verify", "params/pond/2024.yaml").returncode == 0
    built.edit("build/runs/pond/2024/results.csv", "750", "751")
    done = built.stockbook("verify", "params/pond/2024.yaml")
    assert done.returncode == 1
    assert "751 stored, 750 rerun" in done.stderr


def test_verify_allows_monte_carlo_error_and_no_more():
    import pandas as pd

    from stockbook.book.verify import KEYS, differences

    def run(value):
        return pd.DataFrame(
            {"estimate": [value], "lower": 1.0, "upper": 2.0} | dict.fromkeys(KEYS, "a")
        ).set_index(KEYS)

    others = [run(99.0), run(100.5), run(101.0)]
    assert differences(run(102.0), run(100.0), others) == []
    assert len(differences(run(120.0), run(100.0), others)) == 1


@slow
def test_a_users_python3_kernel_is_not_used(built):
    built.write(
        "jupyter/kernels/python3/kernel.json",
        '{"argv": ["false"], "display_name": "x", "language": "python"}',
    )
    environment = os.environ | {"JUPYTER_PATH": str(built.root / "jupyter")}
    assert built.stockbook("build", "--force", "params/pond/2024.yaml", env=environment).returncode == 0


@slow
def test_plain_papermill_runs_a_notebook_and_leaves_the_books_runs_alone(built):
    before = (built.run_folder("pond", "2023") / "run.json").read_text()
    command = [
        sys.executable,
        "-m",
        "papermill",
        "notebooks/pond.ipynb",
        "out.ipynb",
        "-f",
        "params/pond/2023.yaml",
    ]
    subprocess.run(command, cwd=built.root, check=True, capture_output=True)
    assert "600 perch" in (built.root / "out.ipynb").read_text()
    assert (built.run_folder("pond", "2023") / "run.json").read_text() == before


def test_a_run_depends_on_the_code_it_imports_and_no_other(tmp_path):
    book = Book(tmp_path)
    book.write("chapters/a/__init__.py", "")
    book.write("chapters/a/__init__.pyi", "from .model import fit as fit")
    book.write(
        "chapters/a/model.py", "def fit():\n    from stockbook.chapters.a import (\n        deep,\n    )"
    )
    hashes = []
    for edited in ("deep", "unused", "deep"):
        book.write(f"chapters/a/{edited}.py", f"# {len(hashes)}")
        hashes.append(code_hash(["stockbook.chapters.a"], tmp_path))
    assert hashes[0] == hashes[1] != hashes[2]


def test_downloads_hold_no_formula():
    assert spreadsheet_safe("=1+1,-3.5,@x,+a,b\n") == "\ufeff'=1+1,-3.5,'@x,'+a,b\n"
