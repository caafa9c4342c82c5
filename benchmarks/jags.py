"""The bass hierarchical model in JAGS, as printed, beside ours."""

import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.measure import REPO, cost_of, empty_caches
from stockbook.chapters import bass
from stockbook.chapters.bass.models import haul_counts

CHAINS, BURN_IN, ITERATIONS, THIN = 2, 5000, 100_000, 10
TARGET_ESS = 1000


def _dump(values: Mapping[str, Any]) -> str:
    return "".join(
        f'"{name}" <- c({", ".join(map(str, np.ravel(value)))})\n' for name, value in values.items()
    )


def run_jags(folder: Path) -> tuple[np.ndarray, float, float]:
    """Draws of abundance by year, chain and draw; CPU seconds; wall seconds. Each chain has a core."""
    params = bass.CHAPTER.params(year=2010)
    hauls = bass.load_hauls(params, bass.CHAPTER.load(params, REPO))
    totals = bass.Totals.of(hauls)
    rows, years, traps = haul_counts(hauls, totals), len(totals.years), len(totals.traps)
    data = {name: rows[name] for name in ("marks", "recaptures", "catch", "effort")}
    data |= {"year": rows["year_index"] + 1, "trap": rows["trap_index"] + 1}
    (folder / "data.R").write_text(_dump(data | {"hauls": len(rows), "years": years, "traps": traps}))
    shutil.copyfile(Path(__file__).with_name("table_5.jags"), folder / "model.jags")
    for chain in range(CHAINS):
        start = {
            "abundance": totals.rough_abundance(),
            "mean_catchability": [0.003] * traps,
            "rate": [300] * traps,
        }
        generator = '".RNG.name" <- "base::Mersenne-Twister"\n'
        (folder / f"start{chain}.R").write_text(_dump(start | {".RNG.seed": chain + 1}) + generator)
        (folder / f"chain{chain}.cmd").write_text(
            f'model in "model.jags"\ndata in "data.R"\ncompile\nparameters in "start{chain}.R"\ninitialize\n'
            f"update {BURN_IN}\nmonitor abundance, thin({THIN})\nupdate {ITERATIONS}\ncoda *, stem(out{chain})\nexit\n"
        )
    cpu, started = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.monotonic()
    chains = [
        subprocess.Popen(["jags", f"chain{c}.cmd"], cwd=folder, stdout=subprocess.DEVNULL)
        for c in range(CHAINS)
    ]
    if any([chain.wait() for chain in chains]):  # noqa: C419 (wait for all)
        raise SystemExit("JAGS failed.")
    cpu, wall = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu, time.monotonic() - started
    draws = [np.loadtxt(folder / f"out{chain}chain1.txt")[:, 1].reshape(years, -1) for chain in range(CHAINS)]
    return np.stack(draws, axis=1), cpu, wall


def largest_gap(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float]:
    """Between the two posteriors' means of log abundance: as a share, and in Monte Carlo standard errors."""
    logs = [np.log(draws) for draws in (ours, theirs)]
    gap = np.abs(logs[0].mean(axis=(1, 2)) - logs[1].mean(axis=(1, 2)))
    return float(gap.max()), float((gap / np.hypot(*(array_stats.mcse(log) for log in logs))).max())


def measurements() -> Iterator[tuple[str, object]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        theirs, jags_cpu, jags_wall = run_jags(folder)
        jags_ess = array_stats.ess(theirs, method="bulk").min()
        # ESS grows in proportion to the iterations after burn-in.
        jags_wait = jags_wall * (BURN_IN + ITERATIONS * TARGET_ESS / jags_ess) / (BURN_IN + ITERATIONS)
        yield (
            "JAGS: smallest ESS of N",
            f"{jags_ess:.0f} in {jags_cpu:.0f} CPU s, {jags_ess / jags_cpu:.1f} a second",
        )
        yield "JAGS: time to an ESS of 1,000, extrapolated", f"{jags_wait:.0f} s"
        for cache in ("cold", "warm"):
            command = [sys.executable, "-m", "benchmarks.one_fit", str(folder / "ours.npz")]
            wait = cost_of(command, REPO, empty_caches(folder)).seconds
            with np.load(folder / "ours.npz") as saved:
                ours, (importing, compiling, sampling) = saved["draws"], saved["seconds"]
            ess = array_stats.ess(ours, method="bulk").min()
            if ess < TARGET_ESS:
                raise SystemExit(f"Our fit reached an ESS of only {ess:.0f}.")
            parts = f"importing {importing:.1f}, compiling {compiling:.1f}, sampling and checking {sampling:.1f} CPU s"
            yield (
                f"ours, {cache}: time to an ESS over 1,000",
                f"{wait:.1f} s, {jags_wait / wait:.0f} × sooner ({parts})",
            )
        speed = f"{ess / sampling:,.0f} a second, {ess / sampling / (jags_ess / jags_cpu):,.0f} × JAGS"
        yield "ours: smallest ESS of N", f"{ess:,.0f} in {sampling:.1f} CPU s, {speed}"
    share, errors = largest_gap(ours, theirs)
    yield (
        "largest gap between the posteriors' centres",
        f"{share:.1%}, or {errors:.1f} Monte Carlo standard errors",
    )
    if errors > 4:
        raise SystemExit("The two posteriors disagree.")
