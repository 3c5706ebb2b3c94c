"""numpy, MATLAB, Matrix Market and Excel files, through their usual libraries. Nothing is unpickled."""

from __future__ import annotations

import io
import struct
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from math import prod
from typing import Any

from invsub._errors import InputError, InvsubError
from invsub._reading.entries.tree import abridged
from invsub._reading.limits import MAX_BYTES, check_bytes, check_nesting, check_size
from invsub._reading.nested import source_in
from invsub._reading.source import Source

_MAT_HEADER, _MAT_COMPRESSED = 128, 15


def read_binary(data: bytes, kind: str) -> Source:
    """Read the format ``kind``; "zip" is whichever of npz and xlsx the archive holds."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if kind in ("zip", "npz", "xlsx"):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    check_bytes(sum(member.file_size for member in archive.infolist()))
                    kind = _archive_kind(archive.namelist()) if kind == "zip" else kind
            if kind == "xlsx":
                from invsub._reading.notations.workbook import read_workbook

                return read_workbook(data)
            return source_in(_READERS[kind](data), kind)
    except InvsubError:
        raise
    except Exception as error:  # These libraries meet damage with exceptions of every type.
        raise InputError(f"it cannot be read as {kind}: {abridged(str(error))}") from None


def _archive_kind(members: list[str]) -> str:
    if "[Content_Types].xml" in members:
        return "xlsx"
    if all(member.endswith(".npy") for member in members):
        return "npz"
    raise InputError("this archive is neither .npz nor .xlsx; unpack it, or save it in one of those forms")


def _npy(data: bytes) -> Any:
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    is_first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled objects, which could run code; save it with a numeric dtype"
        )
    check_size(max(shape[-2:], default=0) if len(shape) > 1 else 0)
    check_bytes(prod(shape) * max(dtype.itemsize, 1))
    stream.seek(0)
    array = npy.read_array(stream, allow_pickle=False)
    if stream.tell() < len(data):
        raise InputError("more data follows the first array; save several with numpy.savez")
    return array


def _npz(data: bytes) -> Any:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        arrays = {name.removesuffix(".npy"): _npy(archive.read(name)) for name in archive.namelist()}
    if {"format", "shape", "data"} <= arrays.keys():
        import scipy.sparse

        check_size(int(max(arrays["shape"])))
        return _validated(scipy.sparse.load_npz(io.BytesIO(data)))
    return {"" if name == "arr_0" and len(arrays) == 1 else name: a for name, a in arrays.items() if a.ndim}


def _validated(matrix: Any) -> Any:
    """Compiled code follows the indices of a sparse matrix without looking."""
    check_size(max(matrix.shape))
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _mtx(data: bytes) -> Any:
    import scipy.io

    height, width, count, *_ = scipy.io.mminfo(io.BytesIO(data))
    check_size(max(height, width))
    if height != width or not height:
        raise InputError(f"the matrix is {height}x{width}, not square")
    if count > len(data):
        raise InputError(f"the header states {count:,} entries, more than the file holds")
    return scipy.io.mmread(io.BytesIO(data))


def _mat(data: bytes) -> Any:
    """Take every numeric variable, but for single numbers beside larger matrices."""
    import scipy.io

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("a MAT-file of version 7.3 is not read; save it with save(..., '-v7')")
    _check_unpacked_size(data)
    stream: Any = io.BytesIO(data)
    for _, shape, _ in scipy.io.whosmat(stream):
        check_size(max(shape[:2], default=0))
    variables = scipy.io.loadmat(stream)
    found = [
        pair for name, v in variables.items() if not name.startswith("__") for pair in _unpacked(name, v, 0)
    ]
    return [{name: matrix} for name, matrix in [p for p in found if p[1].shape != (1, 1)] or found]


def _check_unpacked_size(data: bytes) -> None:
    position, size = _MAT_HEADER, 0
    order = "<" if data[_MAT_HEADER - 2 : _MAT_HEADER] == b"IM" else ">"
    while data.startswith(b"MATLAB") and position + 8 <= len(data):
        kind, length = struct.unpack_from(order + "II", data, position)
        position += 8 + length
        if kind == _MAT_COMPRESSED:
            size += len(zlib.decompressobj().decompress(data[position - length : position], MAX_BYTES + 1))
            check_bytes(size)


def _unpacked(name: str, value: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Open structures, cell arrays, and stacks, whose last index counts the matrices in MATLAB."""
    check_nesting(depth)
    if hasattr(value, "toarray"):
        yield name, _validated(value)
    elif type(value).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction"):
        raise InputError(
            f"the variable {abridged(name)} is an object; convert it with double() before saving"
        )
    elif value.dtype.names:
        for record in value.ravel(order="F"):
            for key in value.dtype.names:
                yield from _unpacked(key, record[key], depth + 1)
    elif value.dtype.kind == "O":
        for number, cell in enumerate(value.ravel(order="F"), 1):
            yield from _unpacked(f"{name}{number}", cell, depth + 1)
    elif value.dtype.kind != "U":
        is_stack = value.ndim == 3 and value.shape[0] == value.shape[1]
        yield name, value.transpose(2, 0, 1) if is_stack else value


_READERS: dict[str, Callable[[bytes], Any]] = {"npy": _npy, "npz": _npz, "mat": _mat, "mtx": _mtx}
