"""Rows and growing tables that Python and the kernels share, declared as annotated classes.

numba passes a tuple of arrays by value, seven words for each. A `Struct` is one pointer, so a kernel can
be as small as a function should be. `lowering` tells numba how to read these classes.
"""

import mmap
from functools import cache
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, get_args, get_origin

import numpy as np

Item = TypeVar("Item")
Index = Annotated[int, np.int32]
"""A position in a table. Kernels read it as a 64-bit integer, like every other."""
Byte = Annotated[int, np.uint8]

HEADER = np.dtype([("address", np.int64), ("length", np.int64), ("capacity", np.int64)])
_LARGE = 1 << 19


class Row:
    """A subclass declares the fields of a table's rows."""

    fields: ClassVar[dict[str, Any]]
    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        cls.fields = dict(cls.__annotations__)
        layout = np.dtype([(name, dtype_of(kind)) for name, kind in cls.fields.items()], align=True)
        cls.dtype = np.dtype((np.record, layout))


class Table(Generic[Item]):
    """A list of rows or numbers. Only Python can give it more room, so a kernel asks `tables.spare` first."""

    def __init__(self, header: np.ndarray, kind: Any) -> None:
        self._header = header
        self._array = np.zeros(0, dtype_of(kind))

    @property
    def length(self) -> int:
        return int(self._header["length"][0])

    @length.setter
    def length(self, length: int) -> None:
        if not 0 <= length <= self.capacity:
            raise IndexError(f"a table with room for {self.capacity} rows cannot have {length}")
        self._header["length"] = length

    @property
    def capacity(self) -> int:
        return len(self._array)

    @property
    def array(self) -> np.ndarray:
        """The rows in use, for Python alone. It is stale after `reserve`."""
        return self._array[: self.length]

    def __getitem__(self, index: int) -> Item:
        return self._array[index]

    def __setitem__(self, index: int, item: Item) -> None:
        self._array[index] = item

    def reserve(self, capacity: int) -> None:
        """Make room for so many rows in all. Pages that are never written cost no memory."""
        if capacity > self.capacity:
            grown = _zeros(max(capacity, 3 * self.capacity // 2), self._array.dtype)
            grown[: self.length].view(np.uint8)[:] = self.array.view(np.uint8)  # far quicker than by field
            self._array = grown
            self._header["address"], self._header["capacity"] = grown.ctypes.data, len(grown)

    def fill(self, length: int, /, **columns: Any) -> None:
        """Give an empty table its rows. Fields that are not named are zero."""
        self.reserve(length)
        self.length = length
        for name, column in columns.items():
            self.array[name] = column

    def extend(self, rows: np.ndarray) -> None:
        self.reserve(self.length + len(rows))
        self.length += len(rows)
        self.array[self.length - len(rows) :] = rows


def _zeros(length: int, dtype: np.dtype) -> np.ndarray:
    """A large array gets pages of its own. `np.zeros` would often reuse some, and write to all of them."""
    if (size := length * dtype.itemsize) < _LARGE:
        return np.zeros(length, dtype)
    try:
        return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype)
    except OSError as error:
        raise MemoryError(f"no room for a table of {size} bytes") from error


@cache
def dtype_of(kind: Any) -> np.dtype:
    if get_origin(kind) is Table:
        return HEADER
    if get_origin(kind) is Annotated:
        return np.dtype(get_args(kind)[1])
    return kind.dtype if issubclass(kind, Row) else np.dtype(np.int64 if kind is int else kind)


class Struct(Row):
    """A single row that Python owns. Its fields may be tables."""

    def __init__(self) -> None:
        row = np.zeros(1, self.dtype)
        vars(self).update(_row=row, address=row.ctypes.data)
        for name, kind in self.fields.items():
            if get_origin(kind) is Table:
                vars(self)[name] = Table(row[name], *get_args(kind))

    def copy(self) -> Self:
        """Return the same values in memory of their own, with no spare room in any table."""
        twin = type(self)()
        for name, kind in self.fields.items():
            if get_origin(kind) is Table:
                table, copied = getattr(self, name), getattr(twin, name)
                copied.reserve(table.length)
                copied.length = table.length
                copied.array.view(np.uint8)[:] = table.array.view(np.uint8)
            else:
                twin._row[name] = self._row[name]
        return twin

    def __getattr__(self, name: str) -> Any:
        if name not in self.fields:
            raise AttributeError(name)
        return self._row[name].item()

    def __setattr__(self, name: str, value: Any) -> None:
        self._row[name] = value
