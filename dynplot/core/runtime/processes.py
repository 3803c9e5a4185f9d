"""Whether a process is still there."""

import os
import sys
from collections.abc import Callable
from ctypes import byref, c_ulong
from typing import Any

_MAY_ASK, _ACCESS_DENIED, _STILL_ACTIVE = 0x1000, 5, 259


def is_running_on_windows(kernel: Any, last_error: Callable[[], int], number: int) -> bool:
    """Another user's process cannot be opened, and one that has ended can for as long as anyone holds it."""
    handle, status = kernel.OpenProcess(_MAY_ASK, False, number), c_ulong(_STILL_ACTIVE)
    if not handle:
        return last_error() == _ACCESS_DENIED
    kernel.GetExitCodeProcess(handle, byref(status))
    kernel.CloseHandle(handle)
    return status.value == _STILL_ACTIVE


def is_running(number: int) -> bool:
    if sys.platform == "win32":  # where a signal, even 0, would end it
        import ctypes

        return is_running_on_windows(ctypes.WinDLL("kernel32", use_last_error=True), ctypes.get_last_error, number)
    try:
        os.kill(number, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True
