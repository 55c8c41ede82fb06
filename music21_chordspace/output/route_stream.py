"""A route between two keys as a small four-part score."""

from music21 import chord, clef, key, layout, metadata, meter, pitch, stream, tempo

from ..results.steering import Route
from ..theory.chords import Chord, parse_harte
from ..theory.keys import parse_key
from ..theory.pitch import music21_name
from ..theory.voicing import spelled_tones, voice


def route_stream(route: Route) -> stream.Score:
    chords = [found for found in map(parse_harte, route.chords) if isinstance(found, Chord)]
    keys = [parse_key(step.key) for step in route.steps]
    upper, lower = (
        stream.PartStaff([clef.TrebleClef(), tempo.MetronomeMark(number=96)]),
        stream.PartStaff([clef.BassClef()]),
    )
    for staff in (upper, lower):
        staff.append([key.KeySignature(keys[0].signature), meter.TimeSignature("4/4")])
    # The last chord falls on a downbeat; the first is held to make it so.
    lengths = [2 if len(chords) % 2 else 4, *[2] * (len(chords) - 2), 4]
    for index, (step, harmony, voicing) in enumerate(zip(route.steps, chords, voice(chords, keys), strict=True)):
        pitches = [_spelled(midi, spelled_tones(harmony)[midi % 12]) for midi in voicing]
        bass = chord.Chord(pitches[:1], quarterLength=lengths[index])
        new_key = index == 0 or keys[index] != keys[index - 1]
        bass.addLyric(f"{keys[index].short_name}: {step.roman}" if new_key else step.roman, applyRaw=True)
        lower.append(bass)
        upper.append(chord.Chord(pitches[1:], quarterLength=lengths[index]))
    score = stream.Score()
    score.insert(0, metadata.Metadata(title=f"From {keys[0]} to {keys[-1]}"))
    for staff in (upper, lower):
        staff.makeNotation(inPlace=True)
        score.insert(0, staff)
    score.insert(0, layout.StaffGroup([upper, lower], symbol="brace"))
    return score


def _spelled(midi: int, fifths: int) -> pitch.Pitch:
    spelled = pitch.Pitch(f"{music21_name(fifths)}4")
    spelled.octave = 4 + (midi - spelled.midi) // 12
    return spelled
