"""Checking the arguments that say how to compress."""

import functools

from . import _core

_LEVEL = 6
_EXTREME_LEVEL = 9


# The options keep a coder for small inputs. The types are part of the key, since True equals 1.
@functools.lru_cache(maxsize=8, typed=True)
def checked_options(
    level: int | None = None,
    threads: int = 0,
    long: bool | int = False,
    parity: bool | int = False,
    extreme: bool = False,
) -> _core.Options:
    """Turn the arguments of `huffpack.compress` into options, or raise `ValueError`."""
    if level is None:
        level = _EXTREME_LEVEL if extreme else _LEVEL
    window = 128 << 20 if long is True else long or None
    percent = 5 if parity is True else int(parity)
    if not 0 <= level <= 19:
        raise ValueError(f"level is {level}, outside 0 to 19")
    if not 0 <= percent <= 100:
        raise ValueError(f"parity is {percent}, outside 0 to 100")
    if threads < 0:
        raise ValueError(f"threads is {threads}, but must be positive, or 0 for one per core")
    if window and not (level > 0 and 1 << 10 <= window <= 2 << 30):
        raise ValueError("long needs a level from 1 up, and a window of 1 KiB to 2 GiB")
    if extreme and level == 0:
        raise ValueError("extreme needs a level from 1 up")
    return _core.Options(level, threads, window, percent, bool(extreme))


def one_level(level: int | None, compresslevel: int | None) -> int | None:
    """Take the level by either of its names."""
    if compresslevel is None:
        return level
    if level is not None:
        raise TypeError("level and compresslevel are the same, so give only one")
    return compresslevel
