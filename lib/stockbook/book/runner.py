"""Executing editions, several at a time, each into a folder of its own."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from stockbook.book.atomic import publish, staging
from stockbook.book.cache import source_hashes, why_stale
from stockbook.book.editions import Edition
from stockbook.provenance import RUN_FOLDER_VARIABLE
from stockbook.root import shown

#: One thread in each numerical library, so that sums are taken in one order whatever else is running.
REPEATABLE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1") | {
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
}
CELL_TIMEOUT = 1800


class RunError(RuntimeError):
    """A notebook did not run to its end. The message names the cell and the cause."""


def execute(
    edition: Edition,
    folder: Path,
    timeout: int = CELL_TIMEOUT,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    stop: threading.Event | None = None,
) -> None:
    """Write a whole run of `edition` into `folder`."""
    sources, started = source_hashes(edition), time.monotonic()
    shutil.copyfile(edition.file, folder / "parameters.yaml")
    job = {
        "notebook": str(edition.notebook),
        "root": str(edition.root),
        "parameters": edition.params.model_dump(mode="json"),
        "timeout": timeout,
    }
    failure: str | None = "the process that ran it was killed. If memory ran out, build again with --jobs 1."
    with subprocess.Popen(
        [sys.executable, "-m", "stockbook.book.worker"],
        cwd=folder,
        env=os.environ | REPEATABLE | {RUN_FOLDER_VARIABLE: str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        errors="replace",
        start_new_session=True,  # Ctrl-C reaches the build alone, which then stops its workers
    ) as worker:
        assert worker.stdin and worker.stdout
        print(json.dumps(job), file=worker.stdin, flush=True)
        if stop:
            threading.Thread(target=_stop_when_asked, args=(worker, stop), daemon=True).start()
        for line in worker.stdout:
            with suppress(ValueError, TypeError):  # the kernel's own output shares this pipe
                message = json.loads(line)
                if "total" in message:
                    on_progress(message["done"], message["total"])
                elif "finished" in message or "failure" in message:
                    failure = message.get("failure")
    if failure:
        raise RunError(failure)
    if not (folder / "run.json").exists():
        raise RunError("its end: the notebook wrote no results. Its last cell must call `run.finish()`.")
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    files = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    record |= {
        "edition": edition.name,
        "sources": sources,
        "files": files,
        "seconds": round(time.monotonic() - started, 1),
    }
    (folder / "run.json").write_text(
        json.dumps(record, indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
    )


def _stop_when_asked(worker: subprocess.Popen[str], stop: threading.Event) -> None:
    while worker.poll() is None:
        if stop.wait(0.2) and worker.stdin:
            worker.stdin.close()
            return


class Runner:
    """Runs editions and says how each went. A failure stops no other edition."""

    def __init__(self, console: Console, *, force: bool, timeout: int) -> None:
        self.console, self.force, self.timeout = console, force, timeout
        self.stop = threading.Event()
        columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
        self.progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)

    def run_all(self, editions: Sequence[Edition], jobs: int) -> list[str]:
        """The failures' messages."""
        with self.progress, ThreadPoolExecutor(jobs) as pool:
            try:
                return [failure for failure in pool.map(self._attempt, _slowest_first(editions)) if failure]
            finally:
                self.stop.set()

    def _attempt(self, edition: Edition) -> str:
        try:
            self._run(edition)
        except (RunError, OSError) as error:
            if not self.stop.is_set():
                self.console.print(f"{edition.label}: failed", style="red")
            return (
                f"{edition.label} failed at {error}"
                if isinstance(error, RunError)
                else f"{edition.label} could not be written: {error}"
            )
        return ""

    def _run(self, edition: Edition) -> None:
        build, waited = edition.root / "build", threading.Event()
        failed = build / "failed" / edition.chapter.name / f"{edition.name}.ipynb"

        def on_wait() -> None:
            if self.stop.is_set():
                raise RunError("its start: interrupted")
            if not waited.is_set():
                self.console.print(f"{edition.label}: waiting for another build, which is running it")
                waited.set()

        with staging(edition.run_folder, build, on_wait) as folder:
            reason = "forced" if self.force else why_stale(edition)
            if self.stop.is_set():
                return
            if not reason:
                self.console.print(f"{edition.label}: up to date")
                return
            self.console.print(f"{edition.label}: running ({reason})")
            task, started = self.progress.add_task(escape(edition.label), total=None), time.monotonic()
            failed.unlink(missing_ok=True)

            def on_progress(done: int, total: int) -> None:
                self.progress.update(task, completed=done, total=total + 1)

            try:
                execute(edition, folder, self.timeout, on_progress, self.stop)
            except RunError as error:
                with suppress(OSError):
                    failed.parent.mkdir(parents=True, exist_ok=True)
                    if (folder / "notebook.ipynb").stat().st_size and not self.stop.is_set():
                        (folder / "notebook.ipynb").rename(failed)
                where = f"\n  The notebook so far: {shown(failed, edition.root)}" if failed.exists() else ""
                raise RunError(f"{error}{where}") from None
            finally:
                self.progress.remove_task(task)
            publish(folder, edition.run_folder)
            self.console.print(f"{edition.label}: done in {time.monotonic() - started:.0f} s", style="green")


def _slowest_first(editions: Sequence[Edition]) -> list[Edition]:
    """Each chapter's latest edition goes first: it has the slow studies, and warms the others' compile cache."""
    ordered = sorted(editions, key=lambda edition: (-edition.params.year, len(edition.name)))
    rank = {
        e.label: [o.chapter.name for o in ordered[:i]].count(e.chapter.name) for i, e in enumerate(ordered)
    }
    return sorted(ordered, key=lambda edition: rank[edition.label])
