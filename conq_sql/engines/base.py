"""What the pipeline needs of a database."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from conq_sql.job.dialects import dialect_named
from conq_sql.tables.columns import Columns


class Engine(ABC):
    """A connection that runs conq's SQL. A failure that the user can fix surfaces as ConqError."""

    # The dbt adapter type, which chooses the macros' primitives.
    dialect: str

    @abstractmethod
    def columns(self, relation: str) -> dict[str, str]:
        """The column names of what `relation` gives after FROM, each with the engine's name for its type."""

    @abstractmethod
    def stage(self, name: str, select: str) -> str:
        """Keep a result for later queries, and return what goes after FROM to read it."""

    @abstractmethod
    def fetch(self, select: str) -> Columns:
        """A compact result, under lower-case names. A NULL is None, or NaN in a column of floats."""

    @abstractmethod
    def close(self) -> None:
        """Drop what was staged. A connection that the user gave stays open."""

    def fetch_rows(self, select: str) -> list[tuple[Any, ...]]:
        """The same as `fetch` gives, as the rows that the macros take."""
        return list(zip(*(column.tolist() for column in self.fetch(select).values()), strict=True))

    def fetch_batches(self, select: str) -> Iterator[Columns]:
        """The same as `fetch` gives, in parts that are small enough to hold as Python objects."""
        yield self.fetch(select)

    @property
    def keeps_stages(self) -> bool:
        """Whether `stage` can be used. It cannot by a user who may create no table."""
        return True

    @property
    def shares_reads(self) -> bool:
        """Whether several stages should be made from one read of the events."""
        return dialect_named(self.dialect).shares_reads

    def is_exact_id(self, type_name: str) -> bool:
        """Whether ids of this type are equal just when their texts are, and can be joined as they are."""
        return False

    def adopt(self, frame: Any) -> str | None:
        """What goes after FROM to read one of the engine's own data frames; None for anything else."""
        return None
