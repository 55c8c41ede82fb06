"""What is done to one file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from .. import documents
from ..adapters import suffixes
from ..adapters.piece import Piece
from ..adapters.reading import Reading, read_data
from ..analysis import Settings, analyze_piece, resolve_options
from ..documents import Document, Outcome
from ..errors import ChordspaceError, NotMusicError
from ..files import read_bytes, same_file, write_bytes
from ..options import FORMAT_SUFFIXES, SteeringOptions, checked_strength
from ..results.analysis import Analysis
from ..theory.keys import Key, parse_key

Command = Literal["analyze", "annotate", "steer", "strip", "report"]


@dataclass(frozen=True)
class Job:
    """The same for every file of a batch. It is plain data, so it travels to any worker."""

    command: Command
    settings: Settings | None = None
    steer_to: Key | None = None
    steering: SteeringOptions = field(default_factory=SteeringOptions)
    format: str | None = None
    in_place: bool = False

    @classmethod
    def of(cls, command: Command, steer_to: object, options: Mapping[str, Any], **fields: Any) -> "Job":
        """Check the options once, before any file is read."""
        options = dict(options)
        steering: Any = {name: options.pop(name) for name in SteeringOptions.__annotations__ if name in options}
        checked_strength(steering.get("strength", 0))
        if steering and steer_to is None and command != "steer":
            raise ChordspaceError(f"{min(steering)} is an option of steering; also say which key to steer to")
        target = parse_key(steer_to) if steer_to is not None or command == "steer" else None
        return cls(command, resolve_options(**options), target, steering, **fields)

    def examine(self, piece: Piece) -> Outcome:
        assert self.settings is not None
        analysis = analyze_piece(piece, self.settings)
        if self.steer_to is None:
            return Outcome(analysis, None)
        from ..steering import NothingToSteerError, steer_piece

        try:
            return Outcome(analysis, steer_piece(piece, analysis, self.settings.space, self.steer_to, **self.steering))
        except NothingToSteerError as error:
            if self.command == "steer":
                raise
            return Outcome(replace(analysis, warnings=(*analysis.warnings, str(error))), None)

    def suffix_for(self, path: Path) -> str:
        """The output's suffix, as far as the input's name tells."""
        if self.command in ("annotate", "strip"):
            return path.suffix if path.suffix.lower() in suffixes.MUSICXML + suffixes.MIDI else ".musicxml"
        return ".html" if self.command == "report" else FORMAT_SUFFIXES[self.format or "json"]


class Task(NamedTuple):
    source: str
    """The input as the user would name it."""
    path: str
    output: str | None = None
    named_by_user: bool = False
    """Whether `output` must be used as it is."""
    found_in_folder: bool = False
    root: str | None = None
    """The folder whose journal records this output."""
    data: bytes | None = None
    problem: str | None = None
    folder: str = "."
    """Where relative paths start; a worker may have begun elsewhere."""


@dataclass(frozen=True)
class BatchResult:
    """How one input fared. A file of several tunes has an analysis for each."""

    source: str
    status: Literal["done", "skipped", "failed"]
    analyses: tuple[Analysis, ...] = ()
    outputs: tuple[Path, ...] = ()
    reason: str = ""
    _text: str = field(default="", repr=False)


class Summariser(NamedTuple):
    """What a whole-batch output needs of every file, even a skipped one. The journal keeps it as JSON."""

    name: str
    summarise: Callable[[BatchResult], Any]
    consume: Callable[[Any], None]


def attempt(job: Job, task: Task) -> BatchResult:
    """`run`, with every error turned into a result."""
    try:
        return run(job, task)
    except ChordspaceError as error:
        is_bystander = (
            isinstance(error, NotMusicError)
            and task.found_in_folder
            and Path(task.path).suffix.lower() in suffixes.GENERAL
        )
        named = str(error) if task.source in str(error) else f"{task.source}: {error}"
        return BatchResult(task.source, "skipped" if is_bystander else "failed", reason=named)
    except MemoryError:
        return BatchResult(task.source, "failed", reason=f"{task.source}: there is not enough memory for this piece")
    except Exception as error:  # a fault of ours with one file must not end the batch
        return BatchResult(
            task.source, "failed", reason=f"{task.source}: internal error ({type(error).__name__}: {error})"
        )


def run(job: Job, task: Task, readings: list[Reading] | None = None) -> BatchResult:
    if task.problem:
        raise ChordspaceError(task.problem)
    if readings is None:
        data = read_bytes(task.path, task.source) if task.data is None else task.data
        if job.command == "strip":
            return BatchResult(
                task.source, "done", outputs=(_write_document(documents.stripped(data, task.source), job, task, None),)
            )
        readings = read_data(data, task.source, Path(task.path).suffix)
    analyses, outputs, texts = [], [], []
    for reading in readings:
        tune = reading.piece.tune
        if job.command == "annotate":
            if job.in_place and not reading.is_editable:
                raise ChordspaceError(f"{task.source}: only MusicXML and MIDI can be annotated in place")
            document, outcome = documents.annotated(reading, job.examine)
            outputs.append(_write_document(document, job, task, tune))
        elif job.command == "report":
            from ..output.report.page import report_page

            assert job.settings is not None
            piece, score = documents.as_musicxml(reading)
            outcome = job.examine(piece)
            page = report_page(score.document if score else None, *outcome, job.settings.space.vectors)
            outputs.append(_write(Path(str(task.output)), page.encode(), job, task, tune))
        else:
            outcome = job.examine(reading.piece)
            if text := _render(job, outcome):
                texts.append(text)
            if task.output:
                outputs.append(_write(Path(task.output), text.encode(errors="replace"), job, task, tune))
        analyses.append(outcome.analysis)
    return BatchResult(
        task.source, "done", tuple(analyses), tuple(outputs), _text="" if task.output else "".join(texts)
    )


def _render(job: Job, outcome: Outcome) -> str:
    if job.format is None:
        return ""
    from ..output.formats import render, render_steering

    if job.command == "steer" and outcome.steering is not None:
        return render_steering(outcome.steering, job.format)
    return render(outcome.analysis, job.format, outcome.steering)


def _write_document(document: Document, job: Job, task: Task, tune: int | None) -> Path:
    path = Path(str(task.output))
    if job.in_place:
        return _write(path, document.to_bytes(document.kind == "mxl"), job, task, tune)
    if not task.named_by_user and (document.kind == "midi") != (path.suffix.lower() in suffixes.MIDI):
        # The input's suffix misled. Keeping it in the name keeps the name unique.
        path = path.with_name(path.name + (".mid" if document.kind == "midi" else ".musicxml"))
    return _write(path, document.bytes_for(path, task.source), job, task, tune)


def _write(path: Path, data: bytes, job: Job, task: Task, tune: int | None) -> Path:
    if tune:
        suffix = ".keys.lab" if path.name.endswith(".keys.lab") else path.suffix
        path = path.with_name(f"{path.name.removesuffix(suffix)}.{tune}{suffix}")
    if not job.in_place and same_file(path, task.path):
        raise ChordspaceError(f"{path}: this would overwrite the input; choose another output, or use --in-place")
    write_bytes(path, data)
    return path
