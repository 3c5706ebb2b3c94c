"""numpy, MATLAB, Matrix Market and Excel files, through their usual libraries. Nothing is unpickled."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from math import prod
from typing import Any

from invsub._errors import InputError, InvsubError
from invsub._reading.entries.tree import abridged
from invsub._reading.limits import check_bytes, check_size
from invsub._reading.nested import source_in
from invsub._reading.source import Source

_INTEGER = rb"[-+]?[0-9]++"
_REAL = rb"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_MTX_VALUES = {"pattern": [], "real": [_REAL], "double": [_REAL], "complex": [_REAL, _REAL]}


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
        return scipy.sparse.load_npz(io.BytesIO(data))
    return {"" if name == "arr_0" and len(arrays) == 1 else name: a for name, a in arrays.items() if a.ndim}


def _mtx(data: bytes) -> Any:
    import scipy.io

    data += b"\n"
    height, width, count, layout, kind, _ = scipy.io.mminfo(io.BytesIO(data))
    check_size(max(height, width))
    if height != width or not height:
        raise InputError(f"the matrix is {height}x{width}, not square")
    if count > len(data):
        raise InputError(f"the header states {count:,} entries, more than the file holds")
    # scipy would read 1/2 as 1, and drop what is left of the line.
    numbers = [_INTEGER] * 2 * (layout == "coordinate") + _MTX_VALUES.get(kind, [_INTEGER])
    entry = re.compile(rb"\s+".join(numbers))
    lines = [line for raw in data.split(b"\n") if (line := raw.strip()) and not line.startswith(b"%")]
    if odd := next((line for line in lines[1:] if not entry.fullmatch(line)), None):
        raise InputError(
            f"'{abridged(odd.decode(errors='replace'))}' is not a finite entry of the type {kind}"
        )
    return scipy.io.mmread(io.BytesIO(data))


def _mat(data: bytes) -> Any:
    from invsub._reading.notations.matfile import load_mat

    return load_mat(data)


_READERS: dict[str, Callable[[bytes], Any]] = {"npy": _npy, "npz": _npz, "mat": _mat, "mtx": _mtx}
