"""Turn a command's arguments into a batch, and its results into output, messages and an exit status."""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

import click

from .. import limits
from ..batch.inputs import plan
from ..batch.jobs import BatchResult, Command, Job, Task, attempt
from ..errors import ChordspaceError
from ..files import replacing, same_file
from ..options import DEFAULT_TIMEOUT, STANDARD_INPUT, Options, SteeringOptions, format_of_suffix
from ..progress import progress_bar
from .messages import say
from .parameters import checking_the_call

if TYPE_CHECKING:
    from ..batch.running import Summariser

Call = dict[str, Any]
_REASONS_SHOWN = 20


def run_command(command: Command, call: Call) -> None:
    output = call.get("output")
    # Several results can share one text file, as they share standard output.
    is_shared = command == "analyze" and output and format_of_suffix(output) and not os.path.isdir(output)
    written = [path for path in (call.get("events"), call.get("pieces"), output if is_shared else None) if path]
    with ExitStack() as stack:
        with checking_the_call():
            job = _job(command, call)
            tasks = [
                with_standard_input(task)
                for task in plan(call["inputs"], None if is_shared else output, job, excluded=written)
            ]
            _check_destinations(job, tasks, written)
            consumers, summariser = _summary_consumers(command, call, tasks, stack)
        shared = stack.enter_context(replacing(output)) if is_shared and output else None
        tally, reasons, header = Counter[str](), list[str](), ""
        is_batch = len(tasks) > 1 or tasks[0].found_in_folder
        with (
            progress_bar(command.capitalize(), len(tasks) * is_batch) as advance,
            closing(_results(job, tasks, call, summariser, stack)) as results,
        ):
            for result, summary in results:
                text = result._text
                if job.format == "csv" and text:
                    text, header = (
                        ("" if header else text.partition("\n")[0] + "\n")
                        + text.replace(text.partition("\n")[0] + "\n", ""),
                        "written",
                    )
                text = "\n" * (job.format == "table" and bool(text) and tally["done"] > 0) + text
                if text:
                    _ = shared.write(text.encode(errors="replace")) if shared else click.echo(text, nl=False)
                for consume in consumers if summary is not None else ():
                    consume(summary)
                _report(result, is_batch, reasons)
                tally[result.status] += 1
                tally["current"] += result.status == "skipped" and bool(result.outputs)
                advance()
        if is_batch:
            _say_summary(tally, reasons)
        if tally["failed"] == len(tasks):
            # Leaving from here keeps an earlier output in place of an empty one.
            raise click.exceptions.Exit(1)
    if tally["failed"]:
        raise click.exceptions.Exit(1)


def _job(command: Command, call: Call) -> Job:
    if command == "strip":
        return Job(command, in_place=call["in_place"])
    names = (*Options.__annotations__, *SteeringOptions.__annotations__)
    options = {name: call[name] for name in names if call.get(name) is not None and call[name] is not False}
    return Job.of(
        command, call.get("steer_to"), options, format=call.get("format"), in_place=call.get("in_place", False)
    )


def with_standard_input(task: Task) -> Task:
    if task.path != STANDARD_INPUT:
        return task
    data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    limits.check("standard input", "bytes", len(data), limits.FILE_BYTES)
    return task._replace(data=data)


def _check_destinations(job: Job, tasks: list[Task], written: list[str]) -> None:
    if len({os.path.abspath(path) for path in written}) < len(written):
        raise ChordspaceError("each table and output needs a file of its own")
    for path in written:
        if any(same_file(path, task.path) for task in tasks if not task.found_in_folder):
            raise ChordspaceError(f"{path}: this would overwrite an input")
    if job.format in ("lab", "keys", "rntxt") and len(tasks) > 1 and not tasks[0].output:
        raise ChordspaceError(f"the format {job.format} holds one piece; give a folder with -o for a file each")


def _summary_consumers(
    command: Command, call: Call, tasks: list[Task], stack: ExitStack
) -> tuple[list[Callable[[Any], object]], "Summariser | None"]:
    """What is made from the whole batch: its tables, or the index of its reports."""
    wants_index = command == "report" and (len(tasks) > 1 or tasks[0].found_in_folder)
    if not wants_index and not call.get("events") and not call.get("pieces"):
        return [], None
    from ..batch.running import Summariser

    if wants_index:
        from ..output.report.index import index_entry, index_writer

        folder = call["output"] or os.path.commonpath([os.path.abspath(task.root or ".") for task in tasks])
        add = stack.enter_context(index_writer(folder))
        return [add], Summariser(
            "index",
            lambda result: [index_entry(*pair, folder) for pair in zip(result.analyses, result.outputs, strict=True)],
        )
    from ..output.corpus_tables import PIECE_COLUMNS, piece_row, table_writer
    from ..output.formats import EVENT_COLUMNS, event_rows

    columns = {"events": EVENT_COLUMNS, "pieces": PIECE_COLUMNS}
    writers = {name: stack.enter_context(table_writer(call[name], columns[name])) for name in columns if call[name]}

    def summarise(result: BatchResult) -> dict[str, Any]:
        events = [row for analysis in result.analyses for row in event_rows(analysis)] if "events" in writers else []
        return {"events": events, "pieces": [piece_row(analysis) for analysis in result.analyses]}

    return [lambda summary: [write(summary[name]) for name, write in writers.items()]], Summariser(
        "+".join(writers), summarise
    )


def _results(
    job: Job, tasks: list[Task], call: Call, summariser: "Summariser | None", stack: ExitStack
) -> Iterator[tuple[BatchResult, Any]]:
    if len(tasks) == 1 and not tasks[0].found_in_folder and not call.get("timeout") and not call.get("scheduler"):
        result = attempt(job, tasks[0])
        yield result, summariser.summarise(result) if summariser and result.analyses else None
        return
    from ..batch.cluster import dask_executor
    from ..batch.running import run_batch

    executor, slots = stack.enter_context(dask_executor(call["scheduler"])) if call.get("scheduler") else (None, None)
    yield from run_batch(
        job,
        tasks,
        jobs=call.get("jobs") or slots,
        timeout=call.get("timeout") or DEFAULT_TIMEOUT,
        force=call.get("force", False),
        executor=executor,
        in_order=summariser is not None or not tasks[0].output,
        summariser=summariser,
    )


def _report(result: BatchResult, is_batch: bool, reasons: list[str]) -> None:
    for analysis in result.analyses:
        for warning in analysis.warnings:
            say(f"warning: {warning}")
    if result.status == "failed":
        say(f"error: {result.reason}")
    if result.status != "done" and not result.outputs and len(reasons) <= _REASONS_SHOWN:
        reasons.append(f"{result.status}: {result.reason}")
    for path in result.outputs if not is_batch else ():
        say(f"wrote {path}")


def _say_summary(tally: Counter[str], reasons: list[str]) -> None:
    current = f" ({tally['current']} up to date)" * bool(tally["current"])
    say(f"{tally['done']} done, {tally['skipped']} skipped{current}, {tally['failed']} failed")
    for reason in reasons[:_REASONS_SHOWN] + ["and more"] * (len(reasons) > _REASONS_SHOWN):
        say(f"  {reason}")
