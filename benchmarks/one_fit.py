"""One checked fit of the bass model in a new process, saved to the file named, for the race with JAGS."""

import sys
import time

import numpy as np

from benchmarks.measure import REPO
from stockbook.chapters import bass
from stockbook.inference import compile_model, draws_of

if __name__ == "__main__":
    params = bass.CHAPTER.params(year=2010)
    totals = bass.Totals.of(bass.load_hauls(params, bass.CHAPTER.load(params, REPO)))
    imported = time.process_time()
    compiled = compile_model(bass.hierarchical_model(totals))
    ready = time.process_time()
    fit = bass.fit_totals(compiled, totals, params, "Hierarchical")
    seconds = [imported, ready - imported, time.process_time() - ready]
    np.savez(
        sys.argv[1],
        draws=draws_of(fit.trace, "abundance").T.reshape(-1, params.chains, params.draws),
        seconds=seconds,
    )
