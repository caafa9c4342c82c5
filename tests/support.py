"""A book in a folder of its own, driven as a user would drive it."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

REPO = Path(__file__).parent.parent
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class Book:
    def __init__(self, root):
        self.root = Path(root)

    def write(self, path, text):
        file = self.root / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    def edit(self, path, old, new):
        text = (self.root / path).read_text(encoding="utf-8")
        assert old in text
        self.write(path, text.replace(old, new))

    def start(self, *arguments, **options):
        return subprocess.Popen(
            [sys.executable, "-m", "stockbook", *map(str, arguments)],
            cwd=self.root,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            **options,
        )

    def stockbook(self, *arguments, **options):
        process = self.start(*arguments, **options)
        out, err = process.communicate()
        assert "Traceback" not in err, err
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    def build(self, *arguments):
        done = self.stockbook("build", *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def run_folder(self, chapter, edition):
        return self.root / "build" / "runs" / chapter / edition

    def _frame(self, chapter, edition, name):
        import pandas as pd

        texts = dict.fromkeys(("quantity", "model", "group", "reason", "interval", "unit"), str)
        frame = pd.read_csv(self.run_folder(chapter, edition) / name, dtype=texts)
        return frame.fillna(dict.fromkeys(texts, ""))

    def results(self, chapter, edition):
        return self._frame(chapter, edition, "results.csv")

    def scorecard(self, chapter, edition):
        return self._frame(chapter, edition, "scorecard.csv")

    def page(self, path):
        from bs4 import BeautifulSoup

        return BeautifulSoup((self.root / "build" / "html" / path).read_text(encoding="utf-8"), "html.parser")

    def cell_count(self, chapter):
        return len(json.loads((self.root / "notebooks" / f"{chapter}.ipynb").read_bytes())["cells"])

    def text(self, chapter, edition):
        return visible_text(self.page(f"{chapter}/{edition}.html"))


def visible_text(page):
    """What a reader sees with the code folded away."""
    for code in page.select("details.code, details.source"):
        code.decompose()
    for block in page.select("td, th, p, li"):
        block.append(" ")
    return " ".join(page.main.get_text().split())


def empty_book(root):
    """The shipped notebooks and data, with no editions."""
    for name in ("notebooks", "data"):
        shutil.copytree(REPO / name, root / name)
    (root / "params").mkdir()
    return Book(root)


def doc_files(page):
    """The files that a page of the docs spells out, each as its path in backticks and then a code block."""
    text = (REPO / "docs" / page).read_text(encoding="utf-8")
    return dict(re.findall(r"^`(\w+/[\w/.]+)`(?:.+\n|\n)+?```\w+\n((?s:.*?))```", text, re.MULTILINE))


def add_pond(book, last_cell=None):
    """The smallest chapter, as docs/add-a-chapter.md gives it."""
    import nbformat
    from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

    for path, text in doc_files("add-a-chapter.md").items():
        if path.endswith(".ipynb"):
            sources = text.split("\n\n")
            cells = [new_markdown_cell("# Pond perch\n\n## The answer"), *map(new_code_cell, sources)]
            cells[1].metadata["tags"] = ["parameters"]
            if last_cell:
                cells.append(new_code_cell(last_cell))
            text = nbformat.writes(new_notebook(cells=cells, metadata={"kernelspec": KERNEL}))
        book.write(path, text)
    return book
