"""From a `Piece` to its `Analysis`."""

from typing import NamedTuple, Unpack

import numpy as np

from .adapters.piece import TIME_DECIMALS, Piece, bar_at
from .adapters.sounding import held_pitch_classes, is_single_line
from .options import DEFAULT_MODEL, SOURCES, Options, checked_choice
from .recognition.harmony import find_harmony, uses_symbols
from .recognition.key_spelling import spell_keys
from .recognition.paths import run_starts
from .recognition.segments import Segments
from .results.analysis import Analysis
from .results.events import Event, TensionTerms
from .space.embedding import ChordSpace, load_model
from .space.fitted import fitted_weights
from .space.geometry import Floats
from .space.perceived import Sonority, perceived_terms
from .space.sequence import opening_key, paper_measures
from .theory.chords import Chord
from .theory.keys import Key, parse_key
from .theory.roman import roman_numerals
from .theory.spelling import spelled_for
from .theory.tokens import token_name, token_of

DECIMALS = 6
_HELD_SHARE = 0.8
# One line leaves its harmony to the listener, however sure the network is.
_SINGLE_LINE_TRUST = 0.5
_DOUBTFUL_CONFIDENCE = 0.45


class Settings(NamedTuple):
    """`Options`, checked and resolved."""

    space: ChordSpace
    fixed_key: Key | None
    opening: bool
    source: str


def resolve_options(**options: Unpack[Options]) -> Settings:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {', '.join(Options.__annotations__)}")
    key = options.get("key", "local")
    mode = key.lower() if isinstance(key, str) else None
    return Settings(
        load_model(options.get("model", DEFAULT_MODEL)),
        None if mode in ("local", "opening") else parse_key(key),
        mode == "opening",
        checked_choice("source", options.get("source", "auto"), SOURCES),
    )


def analyze_piece(piece: Piece, settings: Settings) -> Analysis:
    from_symbols = uses_symbols(piece, settings.source)
    segments = _merged(
        find_harmony(piece, from_symbols, settings.fixed_key.number if settings.fixed_key else None), piece
    )
    notes = list(piece.warnings)
    if segments.keys:
        segments, trust = _with_chosen_key(segments, piece, settings), 1.0
        if not from_symbols and is_single_line(piece.notes):
            notes.append("this is a single line, so its chords and keys are only implied")
            trust = 1.0 if settings.fixed_key else _SINGLE_LINE_TRUST
        keys = (
            [settings.fixed_key] * len(segments.keys)
            if settings.fixed_key
            else spell_keys(piece, segments, from_symbols)
        )
        confidences = trust * segments.key_probabilities[np.arange(len(keys)), segments.keys]
        typical = np.average(confidences, weights=np.diff([*segments.starts, piece.end]))
        if typical < _DOUBTFUL_CONFIDENCE * trust and not settings.opening:
            notes.append("no key fits well: the piece may be very short, or not tonal")
        events = _events(piece, segments, keys, confidences, settings, from_symbols)
    else:
        notes.append("it has no pitched notes and no chords, so there is nothing to analyse")
        events = [
            Event(*place, str(chord)) for place, chord in zip(_places(piece, segments), segments.chords, strict=True)
        ]
    probabilities = segments.key_probabilities.astype(np.float32).tobytes()
    tune = f"#{piece.tune}" if piece.tune else ""
    warnings = tuple(f"{piece.source}{tune}: {note}" for note in notes)
    return Analysis(
        piece.source,
        settings.space.name,
        piece.unit,
        tuple(events),
        piece.title,
        warnings,
        piece.tune,
        piece.bars,
        probabilities,
    )


def _merged(segments: Segments, piece: Piece) -> Segments:
    """Join neighbours with the same chord and key."""
    if not segments.starts:
        return segments
    identities: dict[object, int] = {}
    chords = [c if isinstance(c, str) else (c.root_class, c.degrees, c.bass) for c in segments.chords]
    numbers = np.array([identities.setdefault(chord, len(identities)) for chord in chords])
    firsts = run_starts(numbers, np.array(segments.keys or numbers))
    lengths = np.diff([*segments.starts, piece.end])[:, None] + 1e-9
    return Segments(
        [segments.starts[first] for first in firsts],
        [segments.chords[first] for first in firsts],
        np.logical_or.reduceat(segments.cadential, firsts).tolist(),
        [segments.keys[first] for first in firsts] if segments.keys else [],
        np.add.reduceat(segments.key_probabilities * lengths, firsts) / np.add.reduceat(lengths, firsts),
    )


def _with_chosen_key(segments: Segments, piece: Piece, settings: Settings) -> Segments:
    if settings.fixed_key:
        key, probabilities = settings.fixed_key.number, np.eye(24)[settings.fixed_key.number]
    elif settings.opening:
        lengths = np.diff([*segments.starts, piece.end])
        key, probabilities = opening_key(settings.space.vectors, segments.chords, segments.keys, lengths)
    else:
        return segments
    count = len(segments.starts)
    return _merged(segments._replace(keys=[key] * count, key_probabilities=np.tile(probabilities, (count, 1))), piece)


def _places(piece: Piece, segments: Segments) -> list[tuple[float, float, int | None, float | None]]:
    edges = [round(time, TIME_DECIMALS) for time in (*segments.starts, piece.end)]
    bars = [bar_at(piece.bars, start) if piece.bars else None for start in segments.starts]
    return [
        (start, end, bar.number if bar else None, bar.beat_at(start) if bar else None)
        for start, end, bar in zip(edges, edges[1:], bars, strict=False)
    ]


def _events(
    piece: Piece, segments: Segments, keys: list[Key], confidences: Floats, settings: Settings, from_symbols: bool
) -> list[Event]:
    vectors, weights = settings.space.vectors, fitted_weights()
    chords = [spelled_for(c, key) if isinstance(c, Chord) else c for c, key in zip(segments.chords, keys, strict=True)]
    numerals = roman_numerals(chords, keys, segments.cadential)
    held = held_pitch_classes(
        piece.notes[: 0 if from_symbols else None], np.array([*segments.starts, piece.end]), _HELD_SHARE
    )
    sonorities = [
        Sonority(chord, key, str(numeral).startswith("Cad"), others)
        for chord, key, numeral, others in zip(chords, keys, numerals, held, strict=True)
        if isinstance(chord, Chord)
    ]
    terms = (perceived_terms(vectors, sonorities) * weights.perceived).round(DECIMALS)
    measures = paper_measures(vectors, chords, segments.keys, settings.opening, weights.dynamic)
    values = zip(terms.sum(axis=1).round(DECIMALS).tolist(), measures.tolist(), terms.tolist(), strict=True)
    events = []
    rows = zip(_places(piece, segments), chords, keys, confidences.round(4).tolist(), numerals, strict=True)
    for place, chord, key, confidence, numeral in rows:
        if isinstance(chord, str):
            events.append(Event(*place, chord, None, str(key), confidence))
            continue
        tension, (t_key, t_ctx, t_comb, dynamic), parts = next(values)
        token = None if (number := token_of(chord)) is None else token_name(chord.root, number)
        events.append(
            Event(
                *place,
                str(chord),
                token,
                str(key),
                confidence,
                numeral,
                tension,
                t_key,
                t_ctx,
                t_comb,
                dynamic,
                TensionTerms(*parts),
            )
        )
    return events
