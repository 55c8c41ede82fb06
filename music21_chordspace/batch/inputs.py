"""Expand files, folders, patterns and `corpus:` names into tasks, and name each task's output."""

import glob
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ..adapters import suffixes
from ..adapters.music21_formats import CORPUS_PREFIX, corpus_files
from ..errors import ChordspaceError
from ..files import StrPath
from ..options import STANDARD_INPUT
from .jobs import Job, Task


class _Input(NamedTuple):
    source: str
    path: str
    relative: str
    """Its place in the output tree."""
    root: str
    """The folder that `relative` starts from when outputs go beside the inputs."""
    is_found: bool = False
    problem: str | None = None


def single_task(name: str, output: StrPath | None, job: Job) -> Task:
    tasks = plan([name], output, job)
    if len(tasks) != 1 or tasks[0].found_in_folder:
        raise ChordspaceError(f"{name}: this names {len(tasks)} files, not one; use analyze_many() or annotate_many()")
    return tasks[0]


def plan(
    names: Iterable[StrPath],
    output: StrPath | None,
    job: Job,
    *,
    excluded: Iterable[StrPath] = (),
    as_folder: bool = False,
) -> list[Task]:
    """`excluded` are files that the batch itself writes."""
    if job.in_place and output is not None:
        raise ChordspaceError("choose either an output or in-place, not both")
    skipped = {os.path.realpath(path) for path in (*excluded, *([output] if output else []))}
    groups = [list(_expand(name, job, skipped)) for name in dict.fromkeys(os.fspath(name) for name in names)]
    several_folders = sum(group[0].is_found for group in groups) > 1
    found: dict[str, _Input] = {}
    for item in (item for group in groups for item in group):
        if several_folders and item.is_found and output is not None:
            item = item._replace(relative=os.path.join(os.path.basename(os.path.abspath(item.root)), item.relative))
        found.setdefault(os.path.abspath(item.path), item)
    inputs = list(found.values())

    if job.in_place:
        refusal = "{}: this input cannot be changed in place"
        inputs = [
            i._replace(problem=refusal.format(i.source)) if i.source != i.path or i.path == STANDARD_INPUT else i
            for i in inputs
        ]
        return [Task(i.source, i.path, i.path, True, i.is_found, i.root, problem=i.problem) for i in inputs]
    if output is None and job.command in ("analyze", "steer"):
        return [Task(i.source, i.path, found_in_folder=i.is_found, problem=i.problem) for i in inputs]
    if output is not None and not os.path.isdir(output) and not os.fspath(output).endswith(("/", os.sep)):
        is_one_input = len(inputs) == 1 and not inputs[0].is_found and not as_folder
        if is_one_input and (Path(output).suffix or os.path.exists(output)):
            return [Task(inputs[0].source, inputs[0].path, os.fspath(output), True, problem=inputs[0].problem)]
        if os.path.exists(output) or os.fspath(output).lower().endswith((*suffixes.READ, ".html", ".json")):
            raise ChordspaceError(f"{output}: the output must be a folder here, not a file")
        if output == STANDARD_INPUT:
            raise ChordspaceError("only analyze writes to standard output; name a file or a folder")
    return _with_outputs(inputs, output, job)


def _expand(name: str, job: Job, skipped: set[str]) -> Iterator[_Input]:
    """At least one input; one with a `problem` if the name gives none."""
    path = os.path.expanduser(name)
    if name.startswith(CORPUS_PREFIX):
        try:
            files, folder = corpus_files(name)
        except ChordspaceError as error:
            yield _Input(name, name, name, ".", problem=str(error))
            return
        is_work = len(files) == 1 and not files[0].parent.as_posix().lower().endswith(
            name.removeprefix(CORPUS_PREFIX).strip("/").lower()
        )
        for file in files:
            relative = file.relative_to(folder).as_posix()
            source = name if is_work else f"{name.rstrip('/')}/{relative}".replace(":/", ":")
            yield _Input(source, str(file), relative, ".", not is_work)
    elif os.path.isdir(path) or (not os.path.lexists(path) and re.search(r"[*?[]", path) and "://" not in path):
        root = path if os.path.isdir(path) else os.path.dirname(re.split(r"[*?[]", path)[0]) or "."
        matches = [path] if os.path.isdir(path) else sorted(glob.glob(path, recursive=True))
        unreadable: list[OSError] = []
        walked = (
            file
            for match in matches
            for file in (_walk(match, skipped, unreadable) if os.path.isdir(match) else [match])
        )
        named_suffix = "" if os.path.isdir(path) else os.path.splitext(path)[1].lower()
        wanted = [
            file for file in walked if _is_wanted(file, job, named_suffix) and os.path.realpath(file) not in skipped
        ]
        yield from (_Input(file, file, os.path.relpath(file, root), root, True) for file in wanted)
        for failure in unreadable:
            yield _Input(
                failure.filename,
                failure.filename,
                "",
                root,
                problem=f"{failure.filename}: cannot be read ({failure.strerror})",
            )
        if not wanted and not unreadable:
            yield _Input(name, name, name, root, problem=f"{name}: no scores or chord files found here")
    else:
        yield _Input(
            path, path, "chords" if name == STANDARD_INPUT else os.path.basename(path), os.path.dirname(path) or "."
        )


def _walk(folder: str, skipped: set[str], unreadable: list[OSError]) -> Iterator[str]:
    for parent, folders, files in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(
            name
            for name in folders
            if not name.startswith((".", "__MACOSX")) and os.path.realpath(os.path.join(parent, name)) not in skipped
        )
        yield from (os.path.join(parent, name) for name in sorted(files) if not name.startswith("."))


def _is_wanted(path: str, job: Job, named_suffix: str) -> bool:
    name = os.path.basename(path).lower()
    if job.command == "strip":
        return name.endswith(suffixes.MUSICXML + suffixes.MIDI) and f"{suffixes.STRIPPED_MARK}." not in name
    is_music = name.endswith(suffixes.READ) or bool(named_suffix and name.endswith(named_suffix))
    return is_music and not suffixes.is_our_output(name) and not name.endswith(".keys.lab")


def _with_outputs(inputs: list[_Input], folder: StrPath | None, job: Job) -> list[Task]:
    mark = suffixes.STRIPPED_MARK if job.command == "strip" else suffixes.OUTPUT_MARK

    def output(item: _Input, keep_suffix: bool = False, count: int = 1) -> str:
        relative = Path(item.relative or "unnamed")
        stem = relative.name if keep_suffix else relative.stem
        stem = stem.replace(suffixes.OUTPUT_MARK, "") if job.command == "strip" else stem
        name = f"{stem}{f'-{count}' * (count > 1)}{mark}{job.suffix_for(relative)}"
        return os.path.normpath(os.path.join(folder or item.root, relative.parent, name))

    def identity(path: str) -> str:
        # Many file systems ignore case.
        return os.path.abspath(path).casefold()

    claims = Counter(identity(output(item)) for item in inputs)
    # A shell pattern also matches what an earlier run wrote.
    inputs = [item for item in inputs if not (suffixes.is_our_output(item.path) and identity(item.path) in claims)]
    taken = {identity(item.path) for item in inputs}
    tasks = []
    for item in inputs:
        keep_suffix = claims[identity(output(item))] > 1 and job.suffix_for(Path(item.path)) != Path(item.path).suffix
        count = 1
        while identity(name := output(item, keep_suffix, count)) in taken or (count > 1 and identity(name) in claims):
            count += 1
        taken.add(identity(name))
        tasks.append(
            Task(
                item.source, item.path, name, False, item.is_found, os.fspath(folder or item.root), problem=item.problem
            )
        )
    return tasks
