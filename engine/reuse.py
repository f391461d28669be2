"""Calculating again only what a measure can have changed.

Each sheet's forms see the run through a view of their own, which notes the sheets that they read. A sheet that read
nothing that has changed, however indirectly, would do just what it did before.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from engine.forms import Rows
from engine.ledger import Batch

EVERYTHING = ""  # what a sheet has read once it has looked at the ledger


class WatchedRows(Mapping[str, Rows]):
    def __init__(self, rows: Mapping[str, Rows], read: set[str]) -> None:
        self._rows, self.read = rows, read

    def __getitem__(self, key: str) -> Rows:
        self.read.add(key)
        return self._rows[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


@dataclass
class Step:
    """What calculating one sheet did. `marks` are what it added to the run's exclusions, gaps and side tables."""

    excluded_before: frozenset[str]
    batches: list[Batch]
    marks: list[dict[Any, Any]]
    depends_on: frozenset[str] = frozenset()


def reached(key: str, reads: Mapping[str, set[str]]) -> frozenset[str]:
    found, waiting = {key}, [key]
    while waiting:
        new = reads.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return frozenset(found)
