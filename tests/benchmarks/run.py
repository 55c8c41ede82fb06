"""Time and memory beside the peers, as ratios. Run it on an otherwise idle Linux machine.

Usage: run.py [SCORE.mxl] [--only piece stream length cores memory]
"""

import argparse
import copy
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from lxml import etree

CHORDSPACE = Path(sys.executable).with_name("chordspace")
PEERS = [sys.executable, Path(__file__).with_name("peers.py")]
# A child's peak memory starts from its parent's, so a small process must stand between.
MEASURE = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, status)
"""


def measure(commands, rounds):
    """Median seconds and peak MiB of each command. They take turns, so that a busy moment hits all alike."""
    runs = [[] for _ in commands]
    for _ in range(rounds):
        for command, results in zip(commands, runs, strict=True):
            *figures, status = subprocess.check_output(
                [sys.executable, "-S", "-c", MEASURE, *map(str, command)]
            ).split()
            if int(status):
                sys.exit(f"failed: {command}")
            results.append(list(map(float, figures)))
    return [tuple(map(statistics.median, zip(*results, strict=True))) for results in runs]


def piece(score, scratch):
    out = scratch / "out.musicxml"
    ours, floor = measure(
        [[CHORDSPACE, "annotate", score, "-o", scratch / "out.mxl"], [*PEERS, "lxml_floor", score, out]], 15
    )
    partitura, music21 = measure([[*PEERS, job, score, out] for job in ("partitura_tension", "music21_numerals")], 1)
    for name, (seconds, memory) in {
        "chordspace annotate": ours,
        "lxml": floor,
        "partitura": partitura,
        "music21": music21,
    }.items():
        print(f"{name}: {seconds:.2f} s, {memory:.0f} MiB")
    print(f"annotate takes {ours[0] / floor[0]:.2f} times lxml's time")
    print(f"annotate is {partitura[0] / ours[0]:.1f} times as fast as partitura, {music21[0] / ours[0]:.0f} as music21")
    helping, click = measure([[CHORDSPACE, "--help"], [sys.executable, "-c", "import click"]], 15)
    print(f"--help takes {helping[0] / click[0]:.2f} times the time of importing click")


def stream(score, _):
    from music21 import converter

    import music21_chordspace as cs

    parsed = converter.parse(score, forceSource=True)
    cs.analyze(parsed.measures(1, 2))
    seconds = []
    for job in (parsed.chordspace.tension, parsed.chordify):
        start = time.perf_counter()
        job()
        seconds.append(time.perf_counter() - start)
    print(
        f"tension() takes {seconds[0] / seconds[1]:.3f} of chordify()'s time ({seconds[0]:.2f} s, {seconds[1]:.2f} s)"
    )


def length(score, scratch):
    archive = zipfile.ZipFile(score)
    tree = etree.parse(archive.open(etree.parse(archive.open("META-INF/container.xml")).xpath("//@full-path")[0]))
    tree.write(scratch / "once.xml")
    for part in tree.iterfind("part"):
        part.extend([copy.deepcopy(bar) for bar in list(part) * 9])
    tree.write(scratch / "tenfold.xml")
    once, tenfold = measure([[CHORDSPACE, "annotate", scratch / name] for name in ("once.xml", "tenfold.xml")], 3)
    print(
        f"ten times the music takes {tenfold[0] / once[0]:.1f} times the time and {tenfold[1] / once[1]:.1f} the memory"
    )


def copies(score, folder, count):
    folder.mkdir()
    for number in range(count):
        shutil.copy(score, folder / f"{number}{Path(score).suffix}")
    return [CHORDSPACE, "annotate", folder, "-o", folder.with_suffix(".out"), "--force"]


def cores(score, scratch):
    command = copies(score, scratch / "sonatas", 60)
    one, two = measure([[*command, "--jobs", jobs] for jobs in (1, 2)], 2)
    print(f"two cores are {one[0] / two[0]:.2f} times as fast as one ({two[0] / 60:.2f} s a file)")


def memory(_, scratch):
    from music21 import corpus

    tables = ["--events", scratch / "events.csv", "--pieces", scratch / "pieces.csv"]
    few, many = measure(
        [copies(corpus.getWork("bach/bwv66.6"), scratch / f"chorales-{n}", n) + tables for n in (100, 10_000)], 1
    )
    print(f"100 chorales need {few[1]:.0f} MiB and 10,000 need {many[1]:.0f} MiB, {many[1] / few[1]:.2f} times as much")
    print(f"{10_000 / many[0]:.0f} chorales a second")


if __name__ == "__main__":
    benchmarks = {job.__name__: job for job in (piece, stream, length, cores, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("score", nargs="?", type=Path, help="by default, a quartet movement from music21's corpus")
    parser.add_argument("--only", nargs="+", choices=benchmarks, default=benchmarks)
    arguments = parser.parse_args()
    if arguments.score is None:
        from music21 import corpus

        arguments.score = corpus.getWork("beethoven/opus18no1/movement1.mxl")
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](arguments.score, Path(folder))
