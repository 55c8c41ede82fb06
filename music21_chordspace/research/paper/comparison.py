"""Set our figures beside the published ones. This is the only reader of `published.toml`."""

import tomllib
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from .measuring import Tables

# The published figures have three decimals.
_ROUNDING = 0.0005


class Comparison(NamedTuple):
    table: str
    row: str
    measure: str
    paper: float | None
    ours: float
    expected: float | None
    """What ours is held to, where that is not the paper's figure."""
    tolerance: float | None

    @property
    def difference(self) -> float | None:
        return None if self.paper is None else self.ours - self.paper

    @property
    def within(self) -> bool | None:
        target = self.paper if self.expected is None else self.expected
        return (
            None if target is None or self.tolerance is None else abs(self.ours - target) <= self.tolerance + _ROUNDING
        )


@cache
def _published() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("published.toml").read_text(encoding="utf-8"))


def compare(tables: Tables) -> Iterator[Comparison]:
    for name, table in _published().items():
        for row, figures in tables.get(name, {}).items():
            for measure, ours in figures.items():
                paper, expected, tolerance = (
                    _look_up(table, part, row, measure) for part in ("paper", "expected", "tolerance")
                )
                yield Comparison(name, row, measure, paper, ours, expected, tolerance)


def _look_up(table: dict[str, Any], part: str, row: str, measure: str) -> Any:
    """A row is a list in the order of `measures`, one number for all of them, or a table by name."""
    values = table.get(part, {}).get(row)
    if isinstance(values, list):
        return dict(zip(table["measures"], values, strict=True)).get(measure)
    return values.get(measure) if isinstance(values, dict) else values


def as_markdown(comparisons: list[Comparison]) -> str:
    lines = []
    for name, group in groupby(comparisons, lambda comparison: comparison.table):
        rows, table = list(group), _published()[name]
        has_expected = any(row.expected is not None for row in rows)
        header = ["Row", "Measure", "Paper", "Ours", "Difference", *["Prototype"] * has_expected, "Tolerance", "Within"]
        lines += [f"## {table['title']}", "", table["note"], "", _line(header), _line(["---"] * len(header))]
        for row in rows:
            numbers = [
                row.paper,
                row.ours,
                row.difference,
                *[row.expected] * has_expected,
                None if row.within is None else row.tolerance,
            ]
            lines.append(
                _line(
                    [row.row, row.measure, *map(_number, numbers), {None: "", True: "yes", False: "**no**"}[row.within]]
                )
            )
        lines.append("")
    return "\n".join(lines)


def _line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:,}" if isinstance(value, int) else f"{round(value, 3) + 0.0:.3f}"
