"""Feeding frames into a pipe, on Linux without copying them."""

import ctypes
import sys
from contextlib import suppress
from typing import IO

import numpy as np

_WIDE = 1 << 20  # a frame crosses the usual 64 kB pipe in fifty turns between the two processes


def widen(stream: IO[bytes]) -> None:
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(stream, fcntl.F_SETPIPE_SZ, _WIDE)


class Pipe:
    """A frame that is fed must stay unchanged until the next one has been fed, or the reader has ended.

    Linux is lent the frame's pages. Once a later frame larger than the pipe is in, the earlier one is out.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._lend, self._capacity = stream, None, 0
        if sys.platform == "linux":
            import fcntl

            widen(stream)
            with suppress(OSError, AttributeError):
                self._capacity, self._lend = fcntl.fcntl(stream, fcntl.F_GETPIPE_SZ), ctypes.CDLL(None).vmsplice
                self._lend.argtypes = (ctypes.c_int, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_uint)
                self._lend.restype = ctypes.c_ssize_t

    def feed(self, frame: np.ndarray) -> None:
        done, address = 0, frame.ctypes.data
        while self._lend is not None and len(frame) > self._capacity and done < len(frame):
            sent = self._lend(self._stream.fileno(), (ctypes.c_size_t * 2)(address + done, len(frame) - done), 1, 0)
            if sent <= 0:  # not allowed here, or the reader is gone, which a plain write will report
                self._lend = None
            done += max(sent, 0)
        while done < len(frame):
            done += self._stream.write(frame.data[done:])
