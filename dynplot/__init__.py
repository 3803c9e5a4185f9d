"""Films of Poincaré plots from beat-to-beat recordings.

Start with `read` and `render`; `measure` gives the numbers, and `Scene` your own arrangement.
"""

import lazy_loader

# Each name of __init__.pyi is imported on first use, so that `dynplot --help` does not wait for NumPy.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
__all__ = [name for name in _names if name != "__version__"]
