"""Four-part voicings of a progression, chosen for smooth lines without parallel fifths or octaves."""

from collections.abc import Sequence
from itertools import combinations

from .chords import Chord
from .keys import Key
from .pitch import degree_fifths, pitch_class

Voicing = tuple[int, ...]
_BASS_RANGE = range(41, 59)
_UPPER_RANGE = range(52, 79)


def voice(chords: Sequence[Chord], keys: Sequence[Key]) -> list[Voicing]:
    """MIDI pitches from the bass up, for triads and seventh chords."""
    paths: list[tuple[float, list[Voicing]]] = [(0.0, [])]
    for index, (chord, key) in enumerate(zip(chords, keys, strict=True)):
        options = []
        for voicing in _voicings(chord):
            cost, path = min(
                (cost + (_motion(path[-1], voicing, chords[index - 1]) if path else 0), path) for cost, path in paths
            )
            ends_away_from_tonic = index == len(chords) - 1 and voicing[-1] % 12 != chord.root_class
            options.append((cost + _awkwardness(voicing, chord, key) + 4 * ends_away_from_tonic, [*path, voicing]))
        paths = options
    return min(paths)[1]


def spelled_tones(chord: Chord) -> dict[int, int]:
    """Each pitch class's place on the line of fifths."""
    tones = [chord.root + degree_fifths(degree) for degree in (chord.bass, *sorted(chord.degrees))]
    return {pitch_class(tone): tone for tone in tones}


def _voicings(chord: Chord) -> list[Voicing]:
    tones = chord.pitch_classes
    needed = tones - {(chord.root_class + 7) % 12}
    return [
        (bass, *upper)
        for bass in _BASS_RANGE
        if bass % 12 == chord.bass_class
        for upper in combinations([pitch for pitch in _UPPER_RANGE if pitch % 12 in tones and pitch > bass], 3)
        if upper[2] - upper[1] <= 9 and upper[1] - upper[0] <= 9 and needed <= {pitch % 12 for pitch in (bass, *upper)}
    ]


def _awkwardness(voicing: Voicing, chord: Chord, key: Key) -> float:
    classes = [pitch % 12 for pitch in voicing]
    incomplete = len(set(classes)) < len(chord.pitch_classes)
    doubled_leading_tone = classes.count((key.pitch_class - 1) % 12) > 1
    wrong_six_four = chord.bass == "5" and classes.count(chord.bass_class) < 2
    return 3 * incomplete + 20 * doubled_leading_tone + 6 * wrong_six_four + 0.1 * abs(voicing[-1] - 71)


def _motion(before: Voicing, after: Voicing, leaving: Chord) -> float:
    moves = [new - old for old, new in zip(before, after, strict=True)]
    parallels = sum(
        moves[low] % 12 != 0 and (before[high] - before[low]) % 12 == (after[high] - after[low]) % 12 in (0, 7)
        for low, high in combinations(range(4), 2)
    )
    seventh = (leaving.root_class + 10) % 12
    unresolved = sum(old % 12 == seventh and move not in (-1, -2) for old, move in zip(before, moves, strict=True))
    return 0.3 * abs(moves[0]) + sum(abs(move) ** 1.3 for move in moves[1:]) + 40 * parallels + 20 * unresolved
