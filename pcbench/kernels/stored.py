"""Numba's cache of one kernel, made quicker to load and safe to lose."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core import caching, serialize
from numba.core.runtime import rtsys

from pcbench.errors import warn


class _Checked(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code would be run as it is."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, content = stored
        if zlib.crc32(content) != checksum:
            raise ValueError("the checksum is wrong")
        return super().rebuild(context, pickle.loads(content))


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Checked
    has_warned = False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """None means that it must be compiled. Numba would first import all that it needs for
        compiling, which takes a third of a second; compiled code needs only its allocator."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            if not KernelCache.has_warned:
                KernelCache.has_warned = True
                warn(f"{self.cache_path}: {error.strerror}, so the next run compiles anew")
