"""Editions, their runs and the site. Nothing here knows a fish."""

import gc
import sys


def skip_unused_grammars() -> None:
    """jsonschema spends seconds on importing grammars of web addresses, which no notebook's schema uses."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def collect_garbage_seldom() -> None:
    """Imports, compilers and parsers make millions of lasting objects, which Python's default keeps rescanning."""
    gc.set_threshold(100_000, 10, 10)
