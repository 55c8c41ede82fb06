"""Messages go to standard error; only results go to standard output."""

import sys

from ..text import printable


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)
