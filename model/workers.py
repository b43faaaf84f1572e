"""How an ensemble's members are shared out. Results never depend on it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

# Applies a function to chunks, in order. Both must pickle, because a mapper may send them to a cluster.
ChunkMapper = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


class Workers(NamedTuple):
    mapper: ChunkMapper = map
    chunk_members: int = 250


IN_TURN = Workers()
