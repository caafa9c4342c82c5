"""Folders that are written aside and moved into place."""

import ctypes
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

AT_CURRENT_FOLDER, RENAME_EXCHANGE = -100, 2


@contextmanager
def staging(target: Path, build: Path, on_wait: Callable[[], None]) -> Iterator[Path]:
    """An empty folder for `target`'s next version, held against other builds and removed afterwards."""
    work = build / ".work" / target.relative_to(build)
    work.mkdir(parents=True, exist_ok=True)
    lock = FileLock(work / "lock")
    while not lock.is_locked:
        try:
            lock.acquire(timeout=0.3)
        except Timeout:
            on_wait()
    try:
        if (work / "old").exists() and not target.exists():
            (work / "old").rename(target)  # a build died between the two renames of `publish`
        _clear(work)
        (work / "new").mkdir()
        yield work / "new"
    finally:
        if target.exists() or not (work / "old").exists():
            _clear(work)
        lock.release()


def _clear(work: Path) -> None:
    for name in ("new", "old"):
        shutil.rmtree(work / name, ignore_errors=True)


def publish(staged: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if target.exists():
        if _exchange(staged, target):
            return
        target.rename(staged.with_name("old"))
    staged.rename(target)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    arguments = (AT_CURRENT_FOLDER, os.fsencode(one), AT_CURRENT_FOLDER, os.fsencode(other), RENAME_EXCHANGE)
    return rename is not None and rename(*arguments) == 0
