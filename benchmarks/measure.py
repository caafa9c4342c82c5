"""Time and memory of a command and all the processes under it."""

import os
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

REPO = Path(__file__).parent.parent


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return (
            f"{self.seconds:.0f} s, {self.gigabytes:.1f} GB" if self.seconds > 10 else f"{self.seconds:.2f} s"
        )


def cost_of(
    command: Sequence[str | Path], folder: Path, environment: Mapping[str, str] | None = None
) -> Cost:
    """Wall time, and the peak of the summed resident memory."""
    started, peak = time.monotonic(), 0
    process = psutil.Popen(
        command, cwd=folder, env={**os.environ, **(environment or {})}, stdout=subprocess.DEVNULL
    )
    while True:
        with suppress(psutil.TimeoutExpired):
            if process.wait(0.25):
                raise SystemExit(f"Failed: {command}")
            return Cost(time.monotonic() - started, peak / 1e9)
        with suppress(psutil.NoSuchProcess):
            peak = max(
                peak, sum(member.memory_info().rss for member in (process, *process.children(recursive=True)))
            )


def empty_caches(folder: Path) -> dict[str, str]:
    """An environment in which nothing has been compiled yet."""
    return {"PYTENSOR_FLAGS": f"base_compiledir={folder}/pytensor", "NUMBA_CACHE_DIR": f"{folder}/numba"}
