"""Humdrum kern, ABC, MEI and RomanText, through music21, and music21's own corpus."""

import contextlib
import io
import re
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import limits
from ..errors import ChordspaceError
from .xml import parse_xml

if TYPE_CHECKING:
    from music21.stream import Stream

CORPUS_PREFIX = "corpus:"
# Where a work comes in several formats, the earlier is taken.
_CORPUS_SUFFIXES = (".mxl", ".musicxml", ".xml", ".krn", ".abc", ".rntxt")
_NAMES = {"humdrum": "Humdrum kern", "abc": "ABC", "mei": "MEI", "romantext": "RomanText"}
# music21 builds every bar that a length or a bar number implies before we could count them.
_SIZES = {
    "abc": (
        r"^(?![A-Za-z]:|%)(?:[^\"%\n]|\"[^\"\n]*\")*?[A-Ga-gzZx\]][,']*(\d{4,})|^[LM]:\s*(\d{4,})",
        "notes in one length",
        999,
    ),
    "romantext": (r"^m(?:\d+-)?(\d{5,})", "bars", 9_999),
    "humdrum": (r"^(?![!*=]).*?(?:%(\d{4,})|(?<!\d)(0{6,}))", "whole notes in one length", 999),
}


def parse_scores(data: bytes, text: str, format_name: str, source: str) -> list["Stream[Any]"]:
    """One score for each tune in the file."""
    from music21 import converter, stream

    if format_name == "mei":
        root = parse_xml(data, source).root
        from lxml import etree

        etree.strip_tags(root, etree.Entity)
        text = etree.tostring(root, encoding="unicode")
    else:
        _check_sizes(text, format_name, source)
        text = (
            "\n".join(line.strip(" ") if format_name == "abc" else line.strip() for line in text.split("\n")).strip()
            + "\n"
        )
    if format_name == "humdrum":
        text = re.sub("\n+", "\n", text)
    try:
        # music21 prints its doubts, which name no file.
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            parsed = converter.parseData(text, format=format_name)
    except Exception as error:  # music21's parsers let all kinds of errors through
        cause = " ".join(str(error).split("Traceback")[0].split())[:300] or type(error).__name__
        raise ChordspaceError(f"{source}: music21 cannot read this as {_NAMES[format_name]} ({cause})") from error
    scores: list[Stream[Any]] = list(parsed.scores) if isinstance(parsed, stream.Opus) else [parsed]
    for part in (
        (part for score in scores for part in score.getElementsByClass(stream.Part)) if format_name == "abc" else ()
    ):
        # music21 numbers an ABC tune's first bar 0 even where it is no upbeat.
        bars = list(part.getElementsByClass(stream.Measure))
        if bars and bars[0].number == 0 and bars[0].quarterLength >= bars[0].barDuration.quarterLength:
            for bar in bars:
                bar.number += 1
    return scores


def _check_sizes(text: str, format_name: str, source: str) -> None:
    pattern, what, limit = _SIZES[format_name]
    for number, line in enumerate(text.split("\n"), 1):
        if re.search(r"\d{4}", line) and (match := re.match(pattern, line)):
            digits = match[match.lastindex or 1][:15]
            limits.check(f"{source}: line {number}", what, int(digits) or 2 ** len(digits) * 1000, limit)


def corpus_files(name: str) -> tuple[list[Path], Path]:
    """The files that `corpus:NAME` means, and the folder that they are named from. Does not import music21."""
    spec = find_spec("music21")
    root = Path(spec.origin).parent / "corpus" if spec and spec.origin else Path("music21/corpus")
    wanted = name.removeprefix(CORPUS_PREFIX).replace("\\", "/").strip("/").lower()
    top = wanted.partition("/")[0]
    folders = [folder for folder in root.iterdir() if folder.name.lower() == top] or [root]
    paths = sorted(path for folder in folders for path in folder.rglob("*") if path.suffix in _CORPUS_SUFFIXES)
    names = {path: path.relative_to(root).as_posix().lower() for path in paths}
    works = [
        path for path in paths if any(f"/{names[path]}".endswith(f"/{wanted}{end}") for end in ("", *_CORPUS_SUFFIXES))
    ]
    if len({path.with_suffix("") for path in works}) == 1:
        return [min(works, key=lambda path: _CORPUS_SUFFIXES.index(path.suffix))], works[0].parent
    if works:
        raise ChordspaceError(f"{name}: several works have this name: {', '.join(names[path] for path in works[:5])}")
    inside = [path for path in paths if not wanted or f"/{wanted}/" in f"/{names[path]}"]
    if not inside:
        raise ChordspaceError(
            f"{name}: music21's corpus has no such work or folder; try corpus:bach/bwv66.6 or corpus:bach"
        )
    folder = root if not wanted else next(p for p in inside[0].parents if p.as_posix().lower().endswith(wanted))
    return inside, folder
