"""Checks the blocks of an OpenStreetMap PBF file for what osmium would take on trust."""

import zlib
from collections.abc import Iterator

from drone_mothership_planner.formats.features import Source
from drone_mothership_planner.formats.readers.archives import refuse_unpacked

# The numbers of fields in a block's header, in the block, and in what that unpacks to.
_KIND, _SIZE = 1, 3
_RAW, _UNPACKED_SIZE, _ZLIB = 1, 2, 3
_STRING_TABLE = 1
_LONGEST_VARINT = 10
_FIXED_BYTES = {1: 8, 5: 4}


def checked_pbf(source: Source) -> bytes:
    """Returns the file, once it is known to unpack within the limit and to hold sound text."""
    try:
        for block in _data_blocks(source):
            for number, table in _fields(_unpacked(block, source)):
                if number == _STRING_TABLE and not isinstance(table, int):
                    _refuse_nul(table, source)
    except (ValueError, zlib.error):
        raise source.fault("", "is not an OpenStreetMap PBF file, or is cut short") from None
    return source.content


def _data_blocks(source: Source) -> Iterator[memoryview]:
    content, at, unpacked = memoryview(source.content), 0, 0
    while at < len(content):
        start = at + 4 + int.from_bytes(content[at : at + 4], "big")
        header = content[at + 4 : start]
        at = start + _number_in(header, _SIZE)
        if not start < at <= len(content):
            raise ValueError
        unpacked += max(_number_in(content[start:at], _UNPACKED_SIZE), at - start)
        refuse_unpacked(unpacked, source)
        if _text_in(header, _KIND) != b"OSMHeader":
            yield content[start:at]


def _unpacked(block: memoryview, source: Source) -> memoryview:
    contents = [(number, own) for number, own in _fields(block) if not isinstance(own, int)]
    ((packing, content),) = contents
    if packing == _RAW:
        return content
    if packing != _ZLIB:
        raise source.fault("", "is not compressed by zlib; write it anew with `osmium cat`")
    return memoryview(
        zlib.decompressobj().decompress(content, _number_in(block, _UNPACKED_SIZE) + 1)
    )


def _refuse_nul(table: memoryview, source: Source) -> None:
    """Refuses text with a NUL: osmium separates tags by those, and would read past their end."""
    # A table begins with the empty string, whose length is the only 0 in most.
    if b"\0" in bytes(table).removeprefix(b"\n\0") and any(
        not isinstance(text, int) and b"\0" in bytes(text) for _, text in _fields(table)
    ):
        raise source.fault("", "is damaged: one of its tags or names holds a NUL character")


def _number_in(message: memoryview, wanted: int) -> int:
    values = (own for number, own in _fields(message) if number == wanted and isinstance(own, int))
    return [0, *values][-1]


def _text_in(message: memoryview, wanted: int) -> bytes:
    values = (own for number, own in _fields(message) if number == wanted)
    return [b"", *(bytes(own) for own in values if not isinstance(own, int))][-1]


def _fields(message: memoryview) -> Iterator[tuple[int, int | memoryview]]:
    """Yields the number and value of each field of a protocol buffer, or raises ValueError."""
    at = 0

    def varint() -> int:
        nonlocal at
        value = 0
        for shift, byte in enumerate(message[at : at + _LONGEST_VARINT]):
            value, at = value | (byte & 127) << 7 * shift, at + 1
            if byte < 128:
                return value
        raise ValueError

    while at < len(message):
        number, wire_type = divmod(varint(), 8)
        if wire_type == 0:
            yield number, varint()
        elif wire_type == 2:
            length = varint()
            yield number, message[at : at + length]
            at += length
        elif wire_type in _FIXED_BYTES:
            at += _FIXED_BYTES[wire_type]
        else:
            raise ValueError
