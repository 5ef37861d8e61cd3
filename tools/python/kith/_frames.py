"""Frames, Parquet files and Python's own values as Arrow streams, which the loader reads."""
import array
import contextlib
import datetime
import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kith import _native
from kith._arguments import as_text, is_instance, is_list, is_missing
from kith.errors import BadInputError, InvalidArgumentError

_NUMBER_FORMATS = {"i1": "c", "i2": "s", "i4": "i", "i8": "l", "u1": "C", "u2": "S", "u4": "I",
                   "u8": "L", "f4": "f", "f8": "g"}


class Column(NamedTuple):
    name: str
    format: str  # as Arrow's C interface spells it
    values: bytes | list[Any]  # Arrow's buffer, or objects with None for a null
    validity: bytes = b""  # These two go with a buffer.
    length: int = 0
    metadata: dict[str, str] = {}


def _text(value: Any) -> str:
    return value.isoformat() if isinstance(value, datetime.datetime) else as_text(value)


def _items(value: Any) -> list[str]:
    return [_text(item) for item in (value if is_list(value) else [value]) if not is_missing(item)]


def from_values(name: object, values: Sequence[Any]) -> Column:
    """The type is the narrowest that holds all of the values exactly."""
    called = str(name)
    if set(map(type, values)) <= {str, type(None)}:
        return Column(called, "U", list(values))
    values = [None if is_missing(value) else value for value in values]
    known = [value for value in values if value is not None]
    if all(hasattr(value, "wkb") for value in known) and known:
        return Column(called, "Z", [None if value is None else value.wkb for value in values])
    if known and all(isinstance(value, float) or (type(value) is int and abs(value) < 2**53)
                     for value in known):
        bits = "".join("0" if value is None else "1" for value in reversed(values))
        return Column(called, "g", array.array("d", (value or 0 for value in values)).tobytes(),
                      int(bits, 2).to_bytes((len(bits) + 7) // 8, "little"), len(bits))
    values = [list(value) if is_list(value) else value for value in values]
    lists = [value for value in values if isinstance(value, list)]
    # A nested list goes as text, which is a bad row where a list is needed and harmless elsewhere.
    is_nested = any(is_list(item) or isinstance(item, Mapping) for one in lists for item in one)
    convert, arrow_format = (_items, "+L") if lists and not is_nested else (_text, "U")
    return Column(called, arrow_format,
                  [None if value is None else convert(value) for value in values])


def _zone_name(zone: Any) -> str | None:
    """As the tz database or Arrow has it, or empty for no zone. dateutil's zones have none."""
    if zone is None:
        return ""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if name or zone.utcoffset(None) is None:
        return name
    return datetime.time(tzinfo=zone).isoformat().removeprefix("00:00:00")


def _from_series(name: object, series: Any) -> Column:
    import numpy
    import pandas
    if series.dtype == object and pandas.api.types.infer_dtype(series, skipna=False) == "string":
        return Column(str(name), "U", series.tolist())  # Looking for gaps takes longer than this.
    missing = numpy.asarray(series.isna(), dtype=bool)

    def packed(bits: Any) -> bytes:
        return numpy.packbits(bits, bitorder="little").tobytes()

    def column(arrow_format: str, buffer: bytes) -> Column:
        return Column(str(name), arrow_format, buffer, packed(~missing), len(missing))

    if series.dtype.name == "category" and len(series.cat.categories):
        series = pandas.Series(series.cat.categories.take(series.cat.codes.clip(0)))
    if series.dtype.kind in "Mm" and hasattr(series.dtype, "pyarrow_dtype"):
        series = series.array.__arrow_array__().to_pandas()
    kind = series.dtype.kind
    if series.dtype.name == "geometry":
        shapes = sys.modules["geopandas"].GeoSeries(series)
        details = {"crs": shapes.crs.to_json_dict()} if shapes.crs else {}
        wkb = [None if gap else shape for shape, gap in zip(shapes.to_wkb(), missing)]
        return Column(str(name), "Z", wkb, metadata={
            "ARROW:extension:name": "geoarrow.wkb",
            "ARROW:extension:metadata": json.dumps(details)})
    if kind == "M" and (zone := _zone_name(series.dt.tz)) is not None:
        return column(f"tss:{zone}", series.values.astype("datetime64[s]").tobytes())
    if kind == "m":
        return column("tDu", series.values.astype("timedelta64[us]").tobytes())
    if kind in "biuf":
        plain = getattr(series.dtype, "numpy_dtype", None)
        values = numpy.asarray(series) if plain is None else series.to_numpy(plain, na_value=0)
        if kind == "b":
            return column("b", packed(values))
        if values.dtype.name == "float16":
            values = values.astype(str).astype(numpy.float32)  # which keeps 0.1 at 0.1
        if arrow_format := _NUMBER_FORMATS.get(code := values.dtype.str[1:]):
            return column(arrow_format, values.astype(code, copy=False).tobytes())
    objects = series.to_numpy(object, copy=True)
    objects[missing] = None
    return from_values(name, objects.tolist())


def _holds_times(level: Any) -> bool:
    if level.inferred_type == "string":
        return len(level) > 0 and bool(re.match(r"\d{4}-\d\d-\d\d", str(level[0])))
    return level.dtype.kind == "M" or level.inferred_type in ("date", "datetime", "period")


def _from_pandas(frame: Any) -> list[Column]:
    """A level of the index is a column if it has a name, as in OSMnx's frames, or holds times."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    named = [(level.name, level.to_series()) for level in levels
             if level.name is not None and level.name not in frame.columns]
    times = [("", level.to_series()) for level in levels
             if level.name is None and _holds_times(level)]
    return [_from_series(*column) for column in (*named, *frame.items(), *times)]


def _is_parquet(path: str) -> bool:
    if os.path.isdir(path):
        return any(name.endswith(".parquet") for _, _, names in os.walk(path) for name in names)
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False  # A pipe can be read only once.
    with open(path, "rb") as file:
        return file.read(5) == b"PAR1\x15"


def _read_parquet(path: str) -> Any:
    try:
        import pyarrow.dataset
    except ImportError:
        raise InvalidArgumentError(f"{path!r} is Parquet, which needs pyarrow. Install that, or "
                                   "give a frame of Polars or DuckDB") from None
    try:
        files = pyarrow.dataset.dataset(path, format="parquet", partitioning="hive")
        return files.scanner(batch_readahead=1, fragment_readahead=1).to_reader()
    except pyarrow.ArrowException as error:
        raise BadInputError(f"{path!r} cannot be read as Parquet: {error}") from None


def stream_of(table: str, source: Any) -> tuple[str, object] | None:
    """A name for messages and the capsule of a stream, or None for a path that the loader reads."""
    if isinstance(source, (str, bytes, os.PathLike)):
        path = os.fsdecode(source)
        return (path, _read_parquet(path).__arrow_c_stream__()) if _is_parquet(path) else None
    if is_instance(source, "polars", "LazyFrame"):
        source = source.collect()
    if is_instance(source, "pandas", "DataFrame"):
        with naming(table):
            source = _native.Table(_from_pandas(source))
    if not hasattr(source, "__arrow_c_stream__"):
        raise InvalidArgumentError(
            f"{table} must be a path, a frame or a list of them, not {type(source).__name__}")
    return "", source.__arrow_c_stream__()


@contextlib.contextmanager
def naming(table: str) -> Iterator[None]:
    """Says in which table a value could not be converted."""
    try:
        yield
    except (InvalidArgumentError, UnicodeError) as error:
        raise BadInputError(f"{table.replace('_', '-')}-in-memory: {error}") from None
