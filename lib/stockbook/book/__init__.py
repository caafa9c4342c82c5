"""Editions, their runs and the site. Nothing here knows a fish."""

import sys


def skip_unused_grammars() -> None:
    """jsonschema spends seconds on importing grammars of web addresses, which no notebook's schema uses."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
