"""Whether a process is still there."""

import os
import sys


def is_running(number: int) -> bool:
    if sys.platform == "win32":  # where a signal, even 0, would end it
        import ctypes

        handle = ctypes.windll.kernel32.OpenProcess(0x1000, False, number)
        return bool(handle and ctypes.windll.kernel32.CloseHandle(handle))
    try:
        os.kill(number, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True
