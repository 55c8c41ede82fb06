"""The functions for one piece."""

import os
import warnings
from pathlib import Path
from typing import Any, Unpack

from .adapters.reading import read_one
from .analysis import analyze_piece, resolve_options
from .batch.inputs import single_task
from .batch.jobs import Job, run
from .errors import ChordspaceError, ChordspaceWarning
from .files import StrPath
from .options import Options, SteerOptions
from .results.analysis import Analysis
from .results.steering import Steering


def analyze(music: Any, **options: Unpack[Options]) -> Analysis:
    """Find the chords, keys and tension of a path, a Stream, a partitura object, or labels.

    >>> [event.roman for event in analyze(["C", "A:min", "G7", "C"]).events]
    ['I', 'vi', 'V7', 'I']
    """
    settings = resolve_options(**options)
    return warned(analyze_piece(read_one(music).piece, settings))


def steer(music: Any, to: object, **options: Unpack[SteerOptions]) -> Steering:
    """Suggest how to move a piece, or some of its `measures`, to another key.

    >>> [suggestion.chord for suggestion in steer(["C", "F", "G", "C"], "G major")]
    ['F:maj']
    """
    analysis, steering = Job.of("steer", to, options).examine(read_one(music).piece)
    assert steering is not None
    warned(analysis)
    return steering


def annotate(
    music: Any,
    output: StrPath | None = None,
    *,
    steer_to: object = None,
    in_place: bool = False,
    **options: Unpack[SteerOptions],
) -> Path:
    """Write the analysis into a score, by default as `piece.chordspace.musicxml` beside it. Returns that path."""
    return _write(Job.of("annotate", steer_to, options, in_place=in_place), music, output)


def report(
    music: Any, output: StrPath | None = None, *, steer_to: object = None, **options: Unpack[SteerOptions]
) -> Path:
    """Write one HTML page with the engraved score, the curve, the chord space and the events. Returns its path."""
    return _write(Job.of("report", steer_to, options), music, output)


def strip(path: StrPath, output: StrPath | None = None, *, in_place: bool = False) -> Path:
    """Take the annotations out of a MusicXML or MIDI file, by default into `piece.stripped.musicxml`."""
    if not isinstance(path, str | os.PathLike):
        raise ChordspaceError("strip() takes a path; for a Stream, use score.chordspace.strip()")
    return _write(Job("strip", in_place=in_place), path, output)


def warned(analysis: Analysis) -> Analysis:
    for message in analysis.warnings:
        warnings.warn(message, ChordspaceWarning, stacklevel=3)
    return analysis


def _write(job: Job, music: Any, output: StrPath | None) -> Path:
    is_path = isinstance(music, str | os.PathLike)
    if not is_path and (output is None or os.path.isdir(output)):
        raise ChordspaceError(f"{job.command}() needs the name of an output file, since this music comes from no file")
    task = single_task(os.fspath(music) if is_path else "-", output, job)
    result = run(job, task, readings=None if job.command == "strip" else [read_one(music)])
    for analysis in result.analyses:
        warned(analysis)
    return result.outputs[0]
