"""The one door to all readers. Each is imported only when its format turns up."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from .. import limits
from ..errors import ChordspaceError
from ..files import read_bytes
from . import suffixes
from .formats import detect_format
from .music21_formats import CORPUS_PREFIX, corpus_files, parse_scores
from .piece import Piece
from .text import decode


class Reading(NamedTuple):
    piece: Piece
    original: Any = None
    """What annotations go into: a `MappedScore`, a `MidiDocument`, a music21 or partitura score; None for labels."""

    @property
    def is_midi(self) -> bool:
        return type(self.original).__name__ == "MidiDocument"

    @property
    def is_editable(self) -> bool:
        """Whether annotations go into the file's own format."""
        return self.is_midi or type(self.original).__name__ == "MappedScore"


def read(music: Any) -> list[Reading]:
    """One reading for each piece in a path, a Stream, a partitura object or labels."""
    if isinstance(music, str | os.PathLike):
        name = os.fspath(music)
        path = resolve(name)
        return read_data(read_bytes(path, name), name, Path(path).suffix)
    packages = {kind.__module__.partition(".")[0] for kind in type(music).__mro__}
    if "music21" in packages:
        return _read_music21(music)
    if "partitura" in packages or getattr(getattr(music, "dtype", None), "names", None):
        from .partitura_objects import read_note_array, read_partitura

        return [
            Reading(
                read_partitura(music) if "partitura" in packages else read_note_array(music),
                music if hasattr(music, "parts") or hasattr(music, "measures") else None,
            )
        ]
    return [Reading(_read_labels(music))]


def read_one(music: Any) -> Reading:
    readings = read(music)
    if len(readings) != 1:
        if isinstance(music, str | os.PathLike):
            raise ChordspaceError(f"{music}: it holds {len(readings)} pieces; analyze_many() gives a result for each")
        raise ChordspaceError(f"this Opus holds {len(readings)} pieces; analyse each of its .scores")
    return readings[0]


def resolve(name: str) -> str:
    """The path of a file, or of the one work that `corpus:NAME` means."""
    if not name.startswith(CORPUS_PREFIX):
        return os.path.expanduser(name)
    paths, _ = corpus_files(name)
    if len(paths) > 1:
        raise ChordspaceError(f"{name}: this is a folder of {len(paths)} works; name one, or use analyze_many()")
    return str(paths[0])


def read_data(data: bytes, source: str, suffix: str = "") -> list[Reading]:
    format_name = detect_format(data, suffix, source)
    if format_name == "musicxml":
        from .musicxml.document import open_musicxml
        from .musicxml.reader import read_musicxml

        return [Reading(*read_musicxml(open_musicxml(data, source)))]
    if format_name == "midi":
        from .midi import read_midi
        from .midi_file import open_midi

        document = open_midi(data, source)
        return [Reading(read_midi(document), document)]
    if format_name != "mei":
        limits.check(source, "bytes of text", len(data), limits.TEXT_BYTES)
    text, guessed = decode(data)
    if format_name == "match":
        from .partitura_objects import load_match, read_partitura

        score = load_match(text, source)
        return [Reading(read_partitura(score, source), score)]
    if format_name in ("jams", "labels"):
        return [Reading(_read_label_text(text, guessed, format_name == "jams", source, suffix))]
    from .streams import read_stream

    scores = parse_scores(data, text, format_name, source)
    numbers = range(1, len(scores) + 1) if len(scores) > 1 else [None]
    return [
        Reading(replace(read_stream(score, source), tune=tune), score)
        for tune, score in zip(numbers, scores, strict=True)
    ]


def _read_label_text(text: str, guessed: bool, is_jams: bool, source: str, suffix: str) -> Piece:
    from .charts import read_chart
    from .jams import read_jams
    from .tables import looks_like_table, read_table

    doubt = "the file is not UTF-8, and was read as Windows-1252; save it as UTF-8 if a sign came out wrongly"
    try:
        if is_jams:
            return read_jams(text, source)
        is_table = (suffix.lower() in suffixes.TABLES and "|" not in text[:2000]) or looks_like_table(text)
        piece = (read_table(text, source) if is_table else None) or read_chart(text, source)
    except ChordspaceError as error:
        raise type(error)(f"{error} ({doubt})") if guessed else error from None
    # These two signs swap places between code pages, and both make a valid chord.
    return replace(piece, warnings=(*piece.warnings, doubt)) if guessed and set("ø°º") & set(text) else piece


def _read_music21(music: Any) -> list[Reading]:
    from .streams import read_stream

    stream = sys.modules["music21.stream"]
    if isinstance(music, stream.iterator.StreamIterator):
        music = music.stream()
    if not isinstance(music, stream.Stream):
        raise ChordspaceError(f"a music21 {type(music).__name__} cannot be analysed alone; put it in a Stream")
    return [
        Reading(read_stream(score), score) for score in (music.scores if isinstance(music, stream.Opus) else [music])
    ]


def _read_labels(music: Any) -> Piece:
    from .labels import read_intervals, read_label_list

    if isinstance(music, bytes | dict | set) or not hasattr(music, "__iter__"):
        raise ChordspaceError(
            f"{type(music).__name__} cannot be analysed: pass a path, a music21 Stream, a partitura score, "
            "a list of chord labels, or (intervals, labels)"
        )
    items = list(music)
    if len(items) == 2 and all(hasattr(item, "__len__") and not isinstance(item, str) for item in items):
        return read_intervals(*items)
    return read_label_list(items)
