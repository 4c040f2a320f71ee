"""Text files as people have them: any line ends, with or without a byte-order mark."""

import codecs
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from workspace.errors import FileError

_BLOCK_CHARACTERS = 8 * 2**20
_LONGEST_LINE = 2**16
_HEAD_BYTES = 8192


def _read_as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows-text", _read_as_windows_text)


@dataclass(frozen=True)
class Block:
    """Whole lines that end in a line feed, and the number of the first."""

    first_line: int
    text: str


def _decoded(stream: IO[bytes]) -> io.TextIOWrapper:
    start = stream.read(4)
    stream.seek(0)
    encoding = "utf-8-sig"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif start[1::2] == b"\0\0":
        encoding = "utf-16-le"
    elif start[::2] == b"\0\0":
        encoding = "utf-16-be"
    return io.TextIOWrapper(stream, encoding=encoding, errors="windows-text")


def first_lines(stream: IO[bytes]) -> list[str]:
    """The first lines that are not blank, to recognise a format by. Closes the stream."""
    with _decoded(stream) as text:
        return [line for line in text.read(_HEAD_BYTES).split("\n") if line.strip()]


def blocks(stream: IO[bytes]) -> Iterator[Block]:
    """The file in pieces, so that its size does not matter. Closes the stream."""
    line = 1
    with _decoded(stream) as text:
        while piece := text.read(_BLOCK_CHARACTERS):
            rest = text.readline(_LONGEST_LINE)
            piece += rest
            if len(rest) == _LONGEST_LINE:
                raise FileError("the line is far too long", line=line + piece.count("\n"))
            if (nul := piece.find("\0")) >= 0:
                raise FileError(
                    "binary data stands where text should be, so the file is damaged",
                    line=line + piece.count("\n", 0, nul),
                )
            piece = piece.removesuffix("\x1a")  # how DOS programs end a file
            yield Block(line, piece if piece.endswith("\n") else f"{piece}\n")
            line += piece.count("\n")
