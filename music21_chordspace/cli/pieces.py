"""annotate, analyze, steer and strip."""

from typing import Any

import click

from ..options import FORMAT_SUFFIXES, STANDARD_INPUT, format_of_suffix
from . import parameters


@click.command()
@parameters.inputs
@parameters.output("A file for one input, or a folder that mirrors the inputs.  [default: beside each input]")
@parameters.in_place
@parameters.analysis
@parameters.steer_to
@parameters.steering
@parameters.tables
@parameters.batch
def annotate(**call: Any) -> None:
    """Write the analysis into the score.

    piece.musicxml gives piece.chordspace.musicxml, with chords, numerals and tension under the lowest staff
    and nothing else changed. MIDI gets text events, other scores become MusicXML, and labels a lead sheet.
    """
    from .runs import run_command

    run_command("annotate", call)


@click.command()
@parameters.inputs
@click.option(
    "-f",
    "--format",
    type=click.Choice(list(FORMAT_SUFFIXES)),
    help="[default: table, or what the output's suffix names]",
)
@parameters.output("A file, or a folder for a file each.  [default: standard output]")
@parameters.analysis
@parameters.steer_to
@parameters.steering
@parameters.tables
@parameters.batch
def analyze(**call: Any) -> None:
    """Print chords, keys, numerals and tension.

    With --events or --pieces alone, only those tables are written.
    """
    from .runs import run_command

    if call["output"] == STANDARD_INPUT:
        call["output"] = None
    if call["output"]:
        call["format"] = call["format"] or format_of_suffix(call["output"]) or "json"
    elif not call["events"] and not call["pieces"]:
        call["format"] = call["format"] or "table"
    run_command("analyze", call)


@click.command()
@parameters.inputs
@click.option(
    "--to", "steer_to", metavar="KEY", required=True, help="The key to move to: 'Bb major', B-, f#, F#m or F#:min."
)
@click.option("-f", "--format", type=click.Choice(["table", "json"]), default="table", show_default=True)
@parameters.steering
@parameters.analysis
def steer(**call: Any) -> None:
    """Suggest how to move to another key.

    Ranks replacements for the chords outside that key, names the pivot chords, and proposes a route.
    """
    from .runs import run_command

    run_command("steer", call)


@click.command()
@parameters.inputs
@parameters.output("A file for one input, or a folder.  [default: piece.stripped.musicxml beside the input]")
@parameters.in_place
def strip(**call: Any) -> None:
    """Take the annotations out again."""
    from .runs import run_command

    run_command("strip", call)
