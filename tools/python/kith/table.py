"""Results for the libraries of frames."""
from kith import _native


class Table:
    """A table in Arrow's layout, which needs no pyarrow and may be read any number of times.

    Hand it to pyarrow.table, polars.DataFrame, a query of DuckDB or kith.load.
    """

    def __init__(self, columns: _native.Table) -> None:
        self._columns = columns

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._columns.__arrow_c_stream__()

    def __len__(self) -> int:
        return self._columns.rows

    def __repr__(self) -> str:
        return f"<kith.Table of {len(self):,} rows: {', '.join(self.columns)}>"

    @property
    def columns(self) -> list[str]:
        """Their names."""
        return self._columns.names
