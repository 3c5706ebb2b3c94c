"""Bytes from a file or standard input, and text from bytes, within the limit on size."""

from __future__ import annotations

import codecs
import io
import sys
from typing import Any

from invsub._errors import InputError
from invsub._reading.limits import check_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CHUNK = 2**24


def read_bytes(path: str) -> bytes:
    """Return the content of a file, or of standard input for ``-``, unpacked if it is gzip."""
    try:
        if path != "-":
            with open(path, "rb") as file:
                data = _drain(file)
        elif sys.stdin is None:
            raise InputError("it is closed")
        else:
            data = _drain(sys.stdin.buffer) if hasattr(sys.stdin, "buffer") else sys.stdin.read().encode()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError("no such file") from None
    except IsADirectoryError:
        raise InputError("it is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror or error}") from None
    return _gunzip(data) if data.startswith(b"\x1f\x8b") else data


def _drain(stream: Any) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        check_bytes(size)
        chunks.append(chunk)
    return b"".join(chunks)


def _gunzip(data: bytes) -> bytes:
    import gzip
    import zlib

    try:
        return _drain(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short") from None


def decode(data: bytes) -> str:
    """Return text in UTF-8, UTF-16, UTF-32 or a legacy code page, which affects only titles and signs."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:64]:
        encodings = ["utf-16-be" if data[:64:2].count(0) > data[1:64:2].count(0) else "utf-16-le"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
            break
        except UnicodeDecodeError:
            continue
    else:
        from charset_normalizer import from_bytes

        text = str(from_bytes(data).best() or "\0")
    if "\0" in text:
        raise InputError("it is neither text nor a binary format that invsub reads (npy, npz, mat, xlsx)")
    return text
