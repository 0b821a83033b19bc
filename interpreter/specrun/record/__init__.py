"""A result into a run folder and back, and the store of published levels."""

from specrun.record.reading import Record, load_run
from specrun.record.writing import write_run

__all__ = ["Record", "load_run", "write_run"]
