"""The command line on a new copy of the whole book."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Cost, cost_of, empty_caches
from stockbook.book.chapters import all_chapters
from stockbook.book.scaffold import init_book


def _profile(run: Path, shown: int = 9) -> str:
    cells = json.loads((run / "notebook.ipynb").read_text(encoding="utf-8"))["cells"]
    timed = sorted(
        (cell["metadata"]["papermill"]["duration"] or 0, "".join(cell["source"])[:45]) for cell in cells
    )
    slowest = [
        f"{seconds:.1f} s `{' '.join(source.split())}`" for seconds, source in timed[: -shown - 1 : -1]
    ]
    return f"{'; '.join(slowest)}; the rest {sum(seconds for seconds, _ in timed[:-shown]):.1f} s"


def measurements() -> Iterator[tuple[str, object]]:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name) / "book"
        init_book(root)

        def stockbook(*arguments: str) -> Cost:
            return cost_of([sys.executable, "-m", "stockbook", *arguments], root, empty_caches(Path(name)))

        yield "the whole book, cold", stockbook("build", "--jobs", "2")
        yield "a build with nothing stale", stockbook("build")
        shutil.rmtree(root / "build" / "html")
        yield "rendering the site", stockbook("build")
        yield "`stockbook check`", stockbook("check")
        yield "`stockbook --help`", stockbook("--help")
        for chapter in all_chapters():
            if chapter.report:
                file = f"params/{chapter.name}/{chapter.report.year}.yaml"
                # The others are set aside, so that the time is this edition's and its page's.
                (root / "params").rename(root / "all")
                (root / file).parent.mkdir(parents=True)
                shutil.copyfile(root / file.replace("params", "all", 1), root / file)
                run = root / "build/runs" / chapter.name / str(chapter.report.year)
                cold_results = (run / "results.csv").read_bytes()
                yield f"{chapter.name} {chapter.report.year}, warm", stockbook("build", "--force")
                yield "its slowest cells", _profile(run)
                if (run / "results.csv").read_bytes() != cold_results:
                    raise SystemExit(f"{file} gave other results warm than cold.")
                shutil.rmtree(root / "params")
                (root / "all").rename(root / "params")
