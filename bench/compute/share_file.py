"""The file that a share appends its cells to.

After a line with the format's version come blocks, each behind its length and its checksum. A
block is a line of JSON, followed by the packed answers of the cells that the line lists.
"""

import json
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench.compute.store import PackedCell

FORMAT_VERSION = 1
FIRST_LINE = b"selbench share, format %d\n" % FORMAT_VERSION
LENGTH_AND_CHECKSUM = struct.Struct("<QI")


class UnreadableShareError(Exception):
    """The rest of a file cannot be read. The message says why, and follows the file's name."""


@dataclass(frozen=True)
class Block:
    """Cells that finished together."""

    cells: list[PackedCell]
    # The recipe of each key that is new to the file.
    recipes: dict[str, str]
    # The versions that the keys stand for. Only the first block has them.
    libraries: dict[str, str]

    def packed(self) -> bytes:
        listed = [(key, n, values, len(answer)) for key, n, values, answer in self.cells]
        line = json.dumps({"cells": listed, "recipes": self.recipes, "libraries": self.libraries})
        content = b"".join([line.encode(), b"\n", *(answer for *_, answer in self.cells)])
        return LENGTH_AND_CHECKSUM.pack(len(content), zlib.crc32(content)) + content


def read_blocks(file: Path) -> Iterator[Block]:
    """Give a file's blocks one at a time, up to the first that is damaged."""
    try:
        with file.open("rb") as stream:
            size = file.stat().st_size
            _check_version(stream.readline(2 * len(FIRST_LINE)))
            while stream.tell() < size:
                head = stream.read(LENGTH_AND_CHECKSUM.size)
                length, checksum = LENGTH_AND_CHECKSUM.unpack(head)
                content = stream.read(min(length, size))
                if zlib.crc32(content) != checksum:
                    raise ValueError("wrong checksum")
                yield _unpacked(content)
    except OSError as error:
        raise UnreadableShareError(f"cannot be read ({error.strerror})") from None
    except (ValueError, TypeError, KeyError, struct.error):
        raise UnreadableShareError("is damaged or cut short") from None


def _check_version(line: bytes) -> None:
    match = re.fullmatch(rb"selbench share, format (\d+)\n", line)
    if not match:
        raise ValueError("not a share")
    if int(match[1]) > FORMAT_VERSION:
        raise UnreadableShareError(f"has format {int(match[1])}, which needs a later selbench")


def _unpacked(content: bytes) -> Block:
    start = content.index(b"\n") + 1
    line = json.loads(content[:start])
    cells = []
    for key, n, values, length in line["cells"]:
        cells.append((key, n, values, content[start : start + length]))
        start += length
    return Block(cells, dict(line["recipes"]), dict(line["libraries"]))
