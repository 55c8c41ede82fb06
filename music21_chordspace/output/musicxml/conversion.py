"""MusicXML from the scores that music21 or partitura read for us."""

import contextlib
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

            exporter = GeneralObjectExporter()
            notated = exporter.fromGeneralObject(score)
            # music21 leaves a rest that it added in one piece, even where no single note value fits it.
            notated.splitAtDurations(recurse=True)
            return exporter.parseWellformedObject(notated)
    except Exception as error:  # both writers let all kinds of errors through
        raise ChordspaceError(f"{source}: the score cannot be converted to MusicXML ({error})") from error
