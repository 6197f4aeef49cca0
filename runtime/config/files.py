"""Reads the files that configure a robot: within limits, and TOML as people save it."""

from __future__ import annotations

import codecs
import errno
import os
import re
import select
import stat
import time
import tomllib
from pathlib import Path
from typing import Any

PIPE_SECONDS = 3.0
LARGEST = 16_000_000
"""In bytes."""

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PIECES = re.compile(
    r'''(?P<string>"""(?:\\.|[^\\"]++|"(?!""))*+(?:"{3,5})?|\'\'\'.*?(?:'{3,5}|\Z)'''
    r"""|"(?:\\.|[^"\\\n]++)*+"?|'[^'\n]*'?)"""
    r"|(?P<comment>\#[^\n]*)"
    r"|(?P<space>[\u00a0\u2007\u202f\u200b\ufeff\udca0])",
    re.DOTALL,
)
_KEY_PARTS = 100
_DEEP_KEY = re.compile(rf"(?:\.[\w \t-]++){{{_KEY_PARTS}}}")
_UNDECODED = re.compile("[\udc80-\udcff]")
_POSITION = re.compile(r" \(at line (\d+), column (\d+)\)$")
_SLIPS = (
    (r"^\s*```", "remove the Markdown fences"),
    ("[\u2018\u2019\u201c\u201d]", 'use straight quotes (")'),
    (r"\n\x1b", "copy the text again without the terminal's colour codes"),
    (r"\n\x00", "remove the zero byte"),
    (r"\n[^\x00-\x7f]", "outside quotes, write only ASCII"),
    (r"\n(%|//)", "a comment begins with #"),
    (r"\n(?i:true|false)\b", "write true and false in small letters"),
    (r"\n[-+]?\.[0-9]", "write a 0 before the point"),
    (r"[0-9]\n,[0-9]|[0-9],[0-9]+ *\n", "a number holds no comma; write a fraction with a point"),
    (r"[0-9] *\n *(?i:hz|[mc]?[ms]|sec\w*|min\w*)\b", "write the number without its unit"),
    (r", *\n *\}", "no comma may stand before }"),
    (r"\n *:", "write key = value"),
    (r"[=\[,] *\n[A-Za-z_]", "put text in quotes"),
)
"""Patterns on a refused line, in which a line end marks the place, each with its advice."""


def read_limited(path: Path, most: int) -> bytes:
    """Raises an `OSError` whose `strerror` is the cause, in words that can follow the name."""

    def refusal(number: int, cause: str) -> OSError:
        return OSError(number, cause, str(path))

    status = path.stat()
    if stat.S_ISFIFO(status.st_mode) and os.name == "posix":
        if (content := _drained(path, most + 1)) is None:
            cause = f"it is a pipe that did not end within {PIPE_SECONDS:g} s; save it to a file"
            raise refusal(errno.ETIMEDOUT, cause)
    elif stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode):
        with path.open("rb") as file:
            # The stated size only spares the reading: a file may grow, and /proc states none.
            content = None if status.st_size > most else file.read(most + 1)
    else:
        # It is not opened, since opening a serial port resets the board behind it.
        raise refusal(errno.EINVAL, "it is a device or a socket, not a file")
    if content is None or len(content) > most:
        raise refusal(errno.EFBIG, f"it is larger than the limit of {most:,} bytes")
    return content


def _drained(path: Path, most: int) -> bytes | None:
    """None if the pipe is too slow. A plain `open` would wait for a writer for ever."""
    content, deadline = bytearray(), time.monotonic() + PIPE_SECONDS
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    try:
        while len(content) < most:
            left = deadline - time.monotonic()
            if left <= 0 or not select.select([descriptor], [], [], left)[0]:
                return None
            if not (more := os.read(descriptor, 1 << 16)):
                break
            content += more
    finally:
        os.close(descriptor)
    return bytes(content)


class RobotError(Exception):
    """A robot's description is wrong. The text names the file, the key or line, and the cause."""


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = read_limited(path, LARGEST)
    except OSError as error:
        raise RobotError(f"{path}: cannot be read: {error.strerror}") from None
    text = _PIECES.sub(_tidied, _decoded(raw, path))
    if stray := _UNDECODED.search(text):
        line = text.count("\n", 0, stray.start()) + 1
        raise RobotError(
            f"{path}:{line}: the byte 0x{ord(stray[0]) - 0xDC00:02X} is not UTF-8, and its "
            "code page cannot be told; save the file as UTF-8"
        )
    # The parser's time and memory grow with the square of a key's parts.
    if _DEEP_KEY.search(_PIECES.sub("s", text)):
        raise RobotError(f"{path}: a key has more than the limit of {_KEY_PARTS} dotted parts")
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise RobotError(_syntax_message(str(error), text, path)) from None
    except RecursionError:
        raise RobotError(f"{path}: its arrays or tables are nested too deeply") from None
    except MemoryError:
        pass  # Leaving the handler frees what was read, and a message needs room.
    raise RobotError(f"{path}: it holds more than there is memory for")


def _decoded(raw: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    if encoding is None:
        # Other bytes are kept for now: in a comment they do no harm.
        text = raw.decode("utf-8-sig", "surrogateescape")
    else:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError as error:
            raise RobotError(
                f"{path}: it begins as {encoding.upper()}, but is damaged at byte {error.start}"
            ) from None
    return re.sub(r"\r*\n|\r", "\n", text).rstrip("\x1a\0\n") + "\n"


def _tidied(piece: re.Match[str]) -> str:
    return {"string": piece[0], "comment": "", "space": " "}[str(piece.lastgroup)]


def _syntax_message(cause: str, text: str, path: Path) -> str:
    position = _POSITION.search(cause)
    if not position:
        return f"{path}: this is not TOML: {cause}"
    line = text.split("\n")[int(position[1]) - 1]
    marked = f"{line[: int(position[2]) - 1]}\n{line[int(position[2]) - 1 :]}"
    repair = next((f"; {advice}" for slip, advice in _SLIPS if re.search(slip, marked)), "")
    return (
        f"{path}:{position[1]}:{position[2]}: this is not TOML: "
        f"{cause[: position.start()]}{repair}\n  {line.strip()[:100]}"
    )
