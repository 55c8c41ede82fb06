"""Tell a file's format by its content. The suffix only decides what the content leaves open."""

import re

from ..errors import ChordspaceError
from . import suffixes
from .text import decode

_EXPORT = "export it as MusicXML or MIDI"
_AUDIO = "this is audio, and chordspace reads notes; transcribe it to MIDI, or to chord labels in a .lab file"
_PICTURE = "this is a picture of music, not its notes; export MusicXML from the notation program or a score scanner"
_REFUSED_CONTENT = (
    (rb"\s*%PDF", "this is a PDF, which holds no notes; export MusicXML from the notation program or a score scanner"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*", _PICTURE),
    (rb"RIFF....WAVE|FORM....AIF|ID3[\2-\4]|fLaC|OggS|....ftyp|\xff[\xfb\xf3\xf2\xf1]", _AUDIO),
    (rb".{0,200}<museScore", "this is a MuseScore file; in MuseScore, choose File > Export > MusicXML"),
    (rb"\x1f\x8b", "this file is compressed with gzip; unpack it first"),
)
_REFUSED_SUFFIXES = {
    **dict.fromkeys((".mscz", ".mscx"), "this is a MuseScore file; in MuseScore, choose File > Export > MusicXML"),
    **dict.fromkeys(
        (".sib", ".mus", ".musx", ".dorico", ".capx", ".nwc", ".ly"),
        f"this is a notation program's own file; {_EXPORT}",
    ),
    **dict.fromkeys((".gp", ".gp3", ".gp4", ".gp5", ".gpx"), f"this is a Guitar Pro file; {_EXPORT}"),
    **dict.fromkeys((".xlsx", ".xls", ".ods", ".numbers"), "this is a spreadsheet; save it as CSV"),
    **dict.fromkeys((".wav", ".mp3", ".flac", ".ogg", ".m4a", ".aiff"), _AUDIO),
    ".pdf": _REFUSED_CONTENT[0][1],
}
_TEXT_SIGNS = (
    ("humdrum", r"^ *\*\*\w+.*$(?<!\*\*)"),
    ("match", r"^\s*(info\(matchFileVersion|snote\()"),
    ("abc", r"^\s*(%abc|X: *\d+\s*$(?s:.*?)^\s*K:)"),
    ("romantext", r"^\s*m\d+[a-z]?(var\w+)? +(b[\d.]+ +)?[A-Ga-g][#b-]?: "),
    ("jams", r'\A\s*\{\s*"'),
)
_TEXT_SUFFIXES = {
    ".krn": "humdrum",
    ".kern": "humdrum",
    ".abc": "abc",
    ".rntxt": "romantext",
    ".match": "match",
    ".jams": "jams",
}


def detect_format(data: bytes, suffix: str, source: str) -> str:
    """`musicxml`, `midi`, `mei`, `humdrum`, `abc`, `romantext`, `match`, `jams`, or `labels` for tables and charts."""
    suffix = suffix.lower()
    if data.startswith(b"MThd") or (data.startswith(b"RIFF") and data[8:12] == b"RMID"):
        return "midi"
    for signature, advice in _REFUSED_CONTENT:
        if re.match(signature, data, re.DOTALL):
            raise ChordspaceError(f"{source}: {advice}")
    head = decode(data[:40_000])[0]
    if not head.strip() and len(data) <= 40_000:
        raise ChordspaceError(f"{source}: the file is empty")
    if head.lstrip().startswith("<") and "<score-" in head:
        return "musicxml"
    if suffix in _REFUSED_SUFFIXES:
        raise ChordspaceError(f"{source}: {_REFUSED_SUFFIXES[suffix]}")
    if data.startswith(b"PK\3\4") or head.lstrip().startswith("<"):
        return "mei" if not data.startswith(b"PK") and re.search(r"<(\w+:)?mei\b", head) else "musicxml"
    for name, pattern in _TEXT_SIGNS:
        if re.search(pattern, head, re.MULTILINE):
            return name
    if re.search(r"[\x00-\x08]", head):
        if suffix in suffixes.MIDI:
            return "midi"
        raise ChordspaceError(f"{source}: byte 0: this binary format is unknown; {_EXPORT}")
    return _TEXT_SUFFIXES.get(suffix, "labels")
