"""Turn a command's arguments into a batch, run it, and set the exit status."""

import os
import sys
from collections.abc import Generator
from contextlib import ExitStack, closing
from typing import Any

import click

from .. import limits
from ..batch.inputs import plan
from ..batch.jobs import BatchResult, Command, Job, Summariser, Task, attempt
from ..errors import ChordspaceError
from ..files import replacing, same_file
from ..options import DEFAULT_TIMEOUT, STANDARD_INPUT, Options, SteeringOptions, format_of_suffix
from ..progress import progress_bar
from . import sinks
from .messages import Tally
from .parameters import checking_the_call

Call = dict[str, Any]


def run_command(command: Command, call: Call) -> None:
    output = call.get("output")
    # Several results can share one text file, as they share standard output.
    shared = (
        output if command == "analyze" and output and format_of_suffix(output) and not os.path.isdir(output) else None
    )
    tables = {name: call[name] for name in ("events", "pieces") if call.get(name)}
    written = [*tables.values(), *filter(None, [shared])]
    with ExitStack() as stack:
        with checking_the_call():
            job = _job(command, call)
            tasks = plan(call["inputs"], None if shared else output, job, excluded=written)
            _check_destinations(job, tasks, written)
        tasks = list(map(with_standard_input, tasks))
        is_batch = len(tasks) > 1 or tasks[0].found_in_folder
        printer = sinks.Printer(job.format, stack.enter_context(replacing(shared)) if shared else None)
        summariser = None
        if tables:
            summariser = stack.enter_context(sinks.corpus_tables(tables))
        elif command == "report" and is_batch:
            folder = output or os.path.commonpath([os.path.abspath(task.root or ".") for task in tasks])
            summariser = stack.enter_context(sinks.report_index(folder))
        tally = Tally(is_batch)
        results = closing(_results(job, tasks, is_batch, call, summariser))
        with progress_bar(command.capitalize(), len(tasks) if is_batch else 0) as advance, results as finished:
            for result, summary in finished:
                printer.write(result._text)
                if summariser and summary is not None:
                    summariser.consume(summary)
                tally.add(result)
                advance()
        tally.say_summary()
        if tally.failed == len(tasks):
            # Leaving from here keeps an earlier output in place of an empty one.
            raise click.exceptions.Exit(1)
    if tally.failed:
        raise click.exceptions.Exit(1)


def with_standard_input(task: Task) -> Task:
    if task.path != STANDARD_INPUT:
        return task
    data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    limits.check("standard input", "bytes", len(data), limits.FILE_BYTES)
    return task._replace(data=data)


def _job(command: Command, call: Call) -> Job:
    in_place = call.get("in_place", False)
    if command == "strip":
        return Job(command, in_place=in_place)
    names = (*Options.__annotations__, *SteeringOptions.__annotations__)
    options = {name: call[name] for name in names if call.get(name) is not None and call[name] is not False}
    return Job.of(command, call.get("steer_to"), options, format=call.get("format"), in_place=in_place)


def _check_destinations(job: Job, tasks: list[Task], written: list[str]) -> None:
    if len({os.path.abspath(path) for path in written}) < len(written):
        raise ChordspaceError("each table and output needs a file of its own")
    for path in written:
        if any(same_file(path, task.path) for task in tasks if not task.found_in_folder):
            raise ChordspaceError(f"{path}: this would overwrite an input")


def _results(
    job: Job, tasks: list[Task], is_batch: bool, call: Call, summariser: Summariser | None
) -> Generator[tuple[BatchResult, Any], None, None]:
    if not is_batch and not call.get("timeout") and not call.get("scheduler"):
        result = attempt(job, tasks[0])
        yield result, summariser.summarise(result) if summariser and result.analyses else None
        return
    from ..batch.cluster import dask_executor
    from ..batch.running import run_batch

    with ExitStack() as stack:
        executor, slots = (
            stack.enter_context(dask_executor(call["scheduler"])) if call.get("scheduler") else (None, None)
        )
        yield from run_batch(
            job,
            tasks if is_batch else [tasks[0]._replace(root=None)],
            jobs=call.get("jobs") or slots,
            timeout=call.get("timeout") or DEFAULT_TIMEOUT,
            force=call.get("force", False),
            executor=executor,
            in_order=summariser is not None or not tasks[0].output,
            summariser=summariser,
        )
