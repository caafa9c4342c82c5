"""An IPython kernel on this interpreter, which dies with the process that started it."""

import ctypes
import signal
import sys

from stockbook.book import collect_garbage_seldom

PR_SET_PDEATHSIG = 1

if __name__ == "__main__":
    # Elsewhere, ipykernel's own watch on its parent does this, though not while compiled code holds the GIL.
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    collect_garbage_seldom()
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
