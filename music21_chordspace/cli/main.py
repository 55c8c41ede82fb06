"""The command group, and how errors, warnings and signals end a run."""

import gc
import io
import os
import signal
import sys
import warnings
from typing import Any

import click

from .. import __version__
from ..errors import ChordspaceError, ChordspaceWarning
from ..options import GC_THRESHOLD, ONE_BLAS_THREAD
from . import models, pictures, pieces, research
from .messages import say

_INTERRUPTED = 130


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("default", ChordspaceWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            try:
                return super().invoke(ctx)
            except ChordspaceError as error:
                say(f"error: {error}")
                ctx.exit(1)
            except KeyboardInterrupt:
                say("interrupted; the same command goes on from here")
                ctx.exit(_INTERRUPTED)
            except OSError as error:
                if isinstance(error, BrokenPipeError):
                    raise
                say(f"error: {error.filename or 'output'}: {error.strerror or error}")
                ctx.exit(1)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="chordspace")
def chordspace() -> None:
    """Find the chords, keys and tonal tension of a score.

    An INPUT is a file, a folder, a quoted pattern, - for standard input, or corpus:NAME for music21's corpus.

    \b
      chordspace analyze corpus:bach/bwv66.6
      chordspace annotate piece.musicxml
      chordspace annotate folder/ -o out/
    """


for _command in (
    *(pieces.annotate, pieces.analyze, pieces.steer, pictures.report, pictures.plot, pieces.strip),
    *(models.models, models.train, research.corpora, research.evaluate, research.reproduce, research.retrain),
):
    chordspace.add_command(_command)


def main() -> None:
    # The matrices are small: more threads cost more to start than they save.
    for name, value in ONE_BLAS_THREAD.items():
        os.environ.setdefault(name, value)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", encoding=None if stream.isatty() else "utf-8")
    # Reading a score makes many objects and hardly any cycles, so frequent collections are wasted,
    gc.set_threshold(GC_THRESHOLD)
    try:
        chordspace(prog_name="chordspace")
    finally:
        # and so is the last one, as the process ends.
        gc.freeze()
