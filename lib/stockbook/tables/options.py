"""What a user may say about a file that does not speak for itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    sheet: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    encoding: str | None = None


def how_to_say(key: str, value: str) -> str:
    return (
        f"`{key}: {value}` in the parameter file (`--{key.replace('_', '-')} {value}` for `stockbook read`)"
    )
