"""Writing the zip. `zipfile` cannot copy a part without compressing it again, which was most of the time to save."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Sequence
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, BadZipFile, ZipInfo

Moment = tuple[int, int, int, int, int, int]
_VERSION, _UTF_8, _LEVEL = 20, 0x800, 4


class Deflated(NamedTuple):
    """A part's compressed bytes, with the checksum and size of what they unpack to."""

    data: bytes
    crc: int
    size: int


def deflate(content: bytes) -> Deflated:
    return Deflated(zlib.compress(content, _LEVEL, -zlib.MAX_WBITS), zlib.crc32(content), len(content))


def as_stored(archive: bytes, info: ZipInfo) -> Deflated:
    """A deflated part of `archive`, once it is known to be whole."""
    name_size, extra_size = struct.unpack_from("<HH", archive, info.header_offset + 26)
    start = info.header_offset + 30 + name_size + extra_size
    data = archive[start : start + info.compress_size]
    inflater, crc, size = zlib.decompressobj(-zlib.MAX_WBITS), 0, 0
    for at in range(0, len(data), 1 << 14):
        content = inflater.decompress(data[at : at + (1 << 14)])
        crc, size = zlib.crc32(content, crc), size + len(content)
        if size > info.file_size:
            break
    if not inflater.eof or (crc, size) != (info.CRC, info.file_size):
        raise BadZipFile(f"{info.filename} is damaged")
    return Deflated(data, crc, size)


def zipped(parts: Sequence[tuple[str, Deflated]], moment: Moment) -> bytes:
    """The records are those of PKWARE's APPNOTE, 4.3.7, 4.3.12 and 4.3.16. Our size limits keep clear of Zip64."""
    year, month, day, hour, minute, second = moment
    when = hour << 11 | minute << 5 | second // 2, (year - 1980) << 9 | month << 5 | day
    body, directory = bytearray(), bytearray()
    for name, (data, crc, size) in parts:
        encoded, flags = name.encode(), 0 if name.isascii() else _UTF_8
        shared = struct.pack(
            "<5H3L2H", _VERSION, flags, ZIP_DEFLATED, *when, crc, len(data), size, len(encoded), 0
        )
        directory += b"PK\1\2" + struct.pack("<H", _VERSION) + shared
        directory += struct.pack("<3H2L", 0, 0, 0, 0, len(body)) + encoded
        body += b"PK\3\4" + shared + encoded + data
    end = b"PK\5\6" + struct.pack("<4H2LH", 0, 0, len(parts), len(parts), len(directory), len(body), 0)
    return bytes(body + directory + end)
