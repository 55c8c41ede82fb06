"""From what was read to the annotated or stripped file."""

from collections.abc import Callable
from pathlib import PurePath
from typing import TYPE_CHECKING, Literal, NamedTuple

from .adapters.formats import detect_format
from .adapters.musicxml.document import open_musicxml
from .adapters.musicxml.reader import MappedScore, read_musicxml
from .adapters.piece import Piece
from .adapters.reading import Reading
from .errors import ChordspaceError, NotMusicError
from .output.barring import annotations_on_bars
from .output.lines import annotations
from .output.musicxml import lyrics
from .results.analysis import Analysis

if TYPE_CHECKING:
    from .results.steering import Steering


class Outcome(NamedTuple):
    analysis: Analysis
    steering: "Steering | None"


class Document(NamedTuple):
    kind: Literal["musicxml", "mxl", "midi"]
    to_bytes: Callable[[bool], bytes]
    """Takes whether to compress."""

    def bytes_for(self, path: PurePath, source: str) -> bytes:
        suffix = path.suffix.lower()
        if suffix in ((".musicxml", ".xml", ".mxl") if self.kind == "midi" else (".mid", ".midi")):
            wanted = (
                "MIDI; end the name in .mid" if self.kind == "midi" else "MusicXML; end the name in .musicxml or .mxl"
            )
            raise ChordspaceError(f"{path}: {source} is written as {wanted}")
        return self.to_bytes(suffix == ".mxl" or (self.kind == "mxl" and suffix not in (".musicxml", ".xml")))


def annotated(reading: Reading, examine: Callable[[Piece], Outcome]) -> tuple[Document, Outcome]:
    if reading.is_midi:
        from .output import midi_text

        outcome = examine(reading.piece)
        return Document("midi", lambda _: midi_text.annotated(reading.original, annotations(*outcome))), outcome
    piece, score = as_musicxml(reading)
    outcome = examine(piece)
    if score is None:
        from .output.musicxml.lead_sheet import lead_sheet

        _, score = read_musicxml(open_musicxml(lead_sheet(outcome.analysis), piece.source))
    lyrics.insert(score, annotations_on_bars(*outcome))
    return Document("mxl" if score.document.members else "musicxml", score.document.to_bytes), outcome


def as_musicxml(reading: Reading) -> tuple[Piece, MappedScore | None]:
    """No score for labels and MIDI, which have no notation."""
    piece, original = reading
    if isinstance(original, MappedScore):
        return piece, original
    if original is None or reading.is_midi or not len(piece.notes):
        return piece, None
    from .output.musicxml.conversion import exported

    # Converting may fill up short bars, so the converted score is the one to analyse.
    converted, score = read_musicxml(open_musicxml(exported(original, piece.source), piece.source))
    return converted.named_like(piece), score


def stripped(data: bytes, source: str) -> Document:
    format_name = detect_format(data, PurePath(source).suffix, source)
    if format_name == "midi":
        from .adapters.midi_file import open_midi
        from .output import midi_text

        bare = midi_text.to_bytes(midi_text.stripped(open_midi(data, source)))
        return Document("midi", lambda _: bare)
    if format_name != "musicxml":
        raise NotMusicError(f"{source}: only MusicXML and MIDI files hold annotations")
    document = open_musicxml(data, source)
    lyrics.strip(document)
    return Document("mxl" if document.members else "musicxml", document.to_bytes)
