"""The one form in which every input reaches the analysis.

Time counts from the start of the first bar as written: an upbeat starts at 0, and repeats are not
unfolded. Pitches are sounding MIDI numbers. Tied notes are one note.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..theory.chords import Harmony
from ..theory.keys import Key

Unit = Literal["quarters", "seconds", "chords"]
Metre = tuple[int, int]
Notes = NDArray[np.void]

NOTE_FIELDS = np.dtype([("onset_quarter", "f8"), ("duration_quarter", "f8"), ("pitch", "i2")])
COMMON_TIME: Metre = (4, 4)
# Readers add up tuplets in different orders; rounding makes their times equal.
TIME_DECIMALS = 6
EPSILON = 1e-4


class Bar(NamedTuple):
    start: float
    length: float
    number: int
    metre: Metre
    lead: float = 0.0
    """Quarters that are missing before the bar's start, as in an upbeat."""

    @property
    def end(self) -> float:
        return round(self.start + self.length, TIME_DECIMALS)

    @property
    def full_length(self) -> float:
        return metre_length(self.metre)

    @property
    def compound(self) -> bool:
        return self.metre[0] > 3 and self.metre[0] % 3 == 0

    @property
    def beat_length(self) -> float:
        return (12 if self.compound else 4) / self.metre[1]

    def beat_at(self, time: float) -> float:
        return round(1 + (time - self.start + self.lead) / self.beat_length, 4)


class Label(NamedTuple):
    start: float
    chord: Harmony
    key: Key | None = None
    """The key that the source itself states, as a Roman numeral does."""


class Signature(NamedTuple):
    start: float
    sharps: int


def metre_length(metre: Metre) -> float:
    return 4 * metre[0] / metre[1]


def usable_metre(beats: int, beat_type: int) -> Metre | None:
    return (beats, beat_type) if 0 < beats <= 256 and 0 < beat_type <= 128 else None


def note_table(rows: Iterable[tuple[float, float, int]], source: str = "notes") -> Notes:
    """Sort (onset, duration, pitch) rows into a table, without notes that have no length."""
    values = np.array(list(rows), dtype=float).reshape(-1, 3)
    limits.check(source, "notes", len(values), limits.NOTES)
    limits.check(source, "quarter notes", np.abs(values[:, :2]).sum(axis=1).max(initial=0), limits.QUARTERS)
    return notes_from_columns(*values[(values[:, 2] >= 0) & (values[:, 2] < 128)].T)


def notes_from_columns(
    onsets: NDArray[np.float64], durations: NDArray[np.float64], pitches: NDArray[np.generic]
) -> Notes:
    notes = np.empty(len(onsets), NOTE_FIELDS)
    notes["onset_quarter"] = np.maximum(onsets, 0).round(TIME_DECIMALS)
    notes["duration_quarter"] = ((onsets + durations).round(TIME_DECIMALS) - notes["onset_quarter"]).round(
        TIME_DECIMALS
    )
    notes["pitch"] = pitches
    notes = notes[notes["duration_quarter"] > EPSILON]
    return notes[np.lexsort((notes["duration_quarter"], notes["pitch"], notes["onset_quarter"]))]


def note_ends(notes: Notes) -> NDArray[np.float64]:
    ends: NDArray[np.float64] = (notes["onset_quarter"] + notes["duration_quarter"]).round(TIME_DECIMALS)
    return ends


def written_bars(rows: Iterable[tuple[float, int, Metre]]) -> tuple[Bar, ...]:
    """Lay (length, number, metre) rows end to end, and find the upbeats among the short ones."""
    bars: list[Bar] = []
    start = 0.0
    for length, number, metre in rows:
        missing = metre_length(metre) - length
        after_short_bar = bool(bars) and bars[-1].lead + bars[-1].length < bars[-1].full_length - EPSILON
        is_upbeat = missing > EPSILON and (not bars or (after_short_bar and bars[-1].length <= missing + EPSILON))
        lead = missing if is_upbeat else 0.0
        bars.append(
            Bar(round(start, TIME_DECIMALS), round(length, TIME_DECIMALS), number, metre, round(lead, TIME_DECIMALS))
        )
        start += length
    return tuple(bars)


def regular_bars(metres: Sequence[tuple[float, Metre]], end: float, source: str = "bars") -> tuple[Bar, ...]:
    """Bars from 0 to `end` for input that states metres but no bar lines."""
    changes = sorted({0.0: COMMON_TIME, **{time: metre for time, metre in metres if time < end}}.items())
    rows: list[tuple[float, Metre]] = []
    for (start, metre), until in zip(changes, [time for time, _ in changes[1:]] + [None], strict=True):
        full = metre_length(metre)
        count = int(np.ceil(((until or end) - start) / full - EPSILON))
        limits.check(source, "bars", len(rows) + count, limits.BARS)
        rows += [(full if until is None else min(full, until - start - i * full), metre) for i in range(count)]
    # Notation programs write an upbeat as one short bar with a metre of its own.
    has_upbeat = len(rows) > 1 and rows[0][0] < metre_length(rows[1][1]) - EPSILON
    if has_upbeat:
        rows[0] = (rows[0][0], rows[1][1])
    return written_bars((length, number, metre) for number, (length, metre) in enumerate(rows, 1 - has_upbeat))


def bar_at(bars: Sequence[Bar], time: float) -> Bar:
    return bars[max(0, bisect_right(bars, time + EPSILON, key=lambda bar: bar.start) - 1)]


@dataclass(frozen=True, eq=False)
class Piece:
    source: str
    end: float
    unit: Unit = "quarters"
    notes: Notes = field(default_factory=lambda: note_table([]))
    bars: tuple[Bar, ...] = ()
    labels: tuple[Label, ...] = ()
    """In order; each lasts until the next."""
    signatures: tuple[Signature, ...] = ()
    title: str = ""
    seconds_a_quarter: float = 0.5
    """Used only where there are notes but no bars."""
    warnings: tuple[str, ...] = ()
    tune: int | None = None
    """Its place, from 1, in a file of several."""

    def named_like(self, other: "Piece") -> "Piece":
        return replace(self, source=other.source, title=other.title, tune=other.tune)

    def __post_init__(self) -> None:
        limit = {"quarters": limits.QUARTERS, "seconds": limits.SECONDS, "chords": limits.LABELS}[self.unit]
        limits.check(self.source, "quarter notes" if self.unit == "quarters" else self.unit, self.end, limit)
        limits.check(self.source, "chord labels", len(self.labels), limits.LABELS)
        limits.check(self.source, "bars", len(self.bars), limits.BARS)
