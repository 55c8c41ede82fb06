"""What the readers of written scores share: parts as lists of measures, laid on one timeline."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..theory.chords import Harmony
from ..theory.keys import Key
from .piece import EPSILON, TIME_DECIMALS, Bar, Label, Metre, Piece, Signature, metre_length, note_table, written_bars

WrittenNote = tuple[float, float, int, bool, bool]
"""Offset in the measure, length, sounding pitch, tied to the next, tied from the last."""

_ROUNDING_SLACK = 0.07


@dataclass
class WrittenMeasure:
    number: int
    metre: Metre
    length: float = 0.0
    """How far its notes and rests reach; 0 if it is empty."""
    rest_length: float = 0.0
    """Of a whole-bar rest, which fills whatever the other parts need."""
    start: float = 0.0
    notes: list[WrittenNote] = field(default_factory=list)
    labels: list[tuple[float, Harmony, Key | None]] = field(default_factory=list)
    signatures: list[tuple[float, int]] = field(default_factory=list)


WrittenPart = list[WrittenMeasure]


def lay_out(parts: Sequence[WrittenPart]) -> tuple[Bar, ...]:
    """Set each measure's start. A bar is as long as its longest part, so a faulty one shifts no part."""
    longest = max(parts, key=len, default=[])
    independent = [
        len(part) != len(longest) and [m.metre for m in part] != [m.metre for m in longest[: len(part)]]
        for part in parts
    ]
    for part, alone in zip(parts, independent, strict=True):
        if alone:
            _align([part])
    return _align([longest, *(part for part, alone in zip(parts, independent, strict=True) if not alone)])


def _align(parts: Sequence[WrittenPart]) -> tuple[Bar, ...]:
    stacks = [[part[index] for part in parts if index < len(part)] for index in range(len(parts[0]))]
    bars = written_bars((_bar_length(stack), stack[0].number, stack[0].metre) for stack in stacks)
    for bar, stack in zip(bars, stacks, strict=True):
        for measure in stack:
            measure.start = bar.start
    return bars


def _bar_length(stack: list[WrittenMeasure]) -> float:
    full = metre_length(stack[0].metre)
    length = max(measure.length for measure in stack) or min(full, max(measure.rest_length for measure in stack))
    # Tuplets that the file's divisions cannot express leave a bar a hair too long or too short.
    is_rounding = abs(length - full) < _ROUNDING_SLACK and abs(length * 16 - round(length * 16)) > EPSILON
    return full if is_rounding or not length else length


def piece_from_parts(
    source: str, parts: Sequence[WrittenPart], bars: tuple[Bar, ...], title: str, warnings: Sequence[str] = ()
) -> Piece:
    measures = [measure for part in parts for measure in part]
    end = bars[-1].end if bars else 0.0
    labels: dict[float, Label] = {}
    signatures: dict[float, Signature] = {}
    for measure in measures:
        for offset, chord, key in measure.labels:
            start = max(0.0, round(measure.start + offset, TIME_DECIMALS))
            labels.setdefault(start, Label(start, chord, key))
        for offset, sharps in measure.signatures:
            signatures.setdefault(measure.start + offset, Signature(measure.start + offset, sharps))
    return Piece(
        source,
        end,
        notes=note_table((note for part in parts for note in _joined_ties(part, end)), source),
        bars=bars,
        labels=tuple(labels[start] for start in sorted(labels) if start < end - EPSILON),
        signatures=tuple(sorted(signatures.values())),
        title=" ".join(title.split()),
        warnings=tuple(warnings),
    )


def _joined_ties(part: WrittenPart, end: float) -> Iterator[tuple[float, float, int]]:
    tied: dict[int, list[tuple[float, float]]] = {}
    for measure in part:
        for offset, length, pitch, continues, continued in sorted(measure.notes):
            onset = measure.start + offset
            stop = min(onset + length, end)
            if continued:
                for earlier in tied.get(pitch, ())[-4:]:
                    if abs(earlier[1] - onset) < _ROUNDING_SLACK:
                        tied[pitch].remove(earlier)
                        onset = earlier[0]
                        break
            if continues:
                tied.setdefault(pitch, []).append((onset, stop))
            else:
                yield onset, stop - onset, pitch
    for pitch, unfinished in tied.items():
        yield from ((onset, stop - onset, pitch) for onset, stop in unfinished)
