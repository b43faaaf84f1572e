"""Every source. A `Source` in any module here is found."""

from schemas.declared import declared_in
from tasks.sources.source import Source

SOURCES: tuple[Source, ...] = tuple(declared_in("tasks.sources", Source, leaving=("registry",)))
SOURCES_BY_NAME = {source.name: source for source in SOURCES}
assert len(SOURCES_BY_NAME) == len(SOURCES), "two sources have the same name"
