"""MusicXML from the scores that music21 or partitura read for us."""

import contextlib
import copy
import io
import warnings
from typing import Any

from ...errors import ChordspaceError


def exported(score: Any, source: str) -> bytes:
    try:
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            if type(score).__module__.startswith("partitura"):
                from partitura import save_musicxml

                return bytes(save_musicxml(score))
            from music21.musicxml.m21ToXml import GeneralObjectExporter

            # music21 reads some ABC tempos as a beat that no note value expresses, and then cannot write them.
            if any(mark.referent.type in ("complex", "inexpressible") for mark in score["MetronomeMark"]):
                score = copy.deepcopy(score)
                score.remove(list(score["MetronomeMark"]), recurse=True)
            return GeneralObjectExporter(score).parse()
    except Exception as error:  # both writers let all kinds of errors through
        raise ChordspaceError(f"{source}: the score cannot be converted to MusicXML ({error})") from error
