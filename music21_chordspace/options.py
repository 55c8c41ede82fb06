"""The options that Python and the command line share. Cheap to import, since `--help` needs it."""

from typing import TYPE_CHECKING, Literal, TypedDict

from .errors import ChordspaceError

if TYPE_CHECKING:
    from .files import StrPath
    from .space.embedding import ChordSpace

DEFAULT_MODEL = "bps-fh"
SHIPPED_MODELS = ("bps-fh", "isophonics", "bps-fh-aug", "bps-fh-orig", "isophonics-aug", "isophonics-orig")
DEFAULT_TIMEOUT = 300.0
GC_THRESHOLD = 200_000
STANDARD_INPUT = "-"
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
SOURCES = ("auto", "symbols", "notes")
MEASURES = ("tension", "t_key", "t_ctx", "t_comb", "dynamic")
FORMAT_SUFFIXES = {
    "table": ".txt",
    "json": ".json",
    "csv": ".csv",
    "lab": ".lab",
    "keys": ".keys.lab",
    "jams": ".jams",
    "rntxt": ".rntxt",
}


class Options(TypedDict, total=False):
    model: "StrPath | ChordSpace"
    key: object
    source: Literal["auto", "symbols", "notes"]


class SteeringOptions(TypedDict, total=False):
    measures: int | tuple[int, int] | None
    strength: float
    unconstrained: bool


class SteerOptions(Options, SteeringOptions, total=False):
    pass


def format_of_suffix(path: str) -> str | None:
    matches = [name for name, suffix in FORMAT_SUFFIXES.items() if path.lower().endswith(suffix)]
    return matches[-1] if matches else "json" if path.lower().endswith(".jsonl") else None


def checked_choice(option: str, value: object, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise ChordspaceError(f"unknown {option} {value!r}: choose from {', '.join(choices)}")
    return str(value)


def checked_strength(strength: object) -> float:
    try:
        if 0 <= (value := float(str(strength))) <= 1e6:
            return value
    except ValueError:
        pass
    raise ChordspaceError(f"strength must be a number from 0 upwards, not {strength!r}")
