"""Compiled kernels on disk. Whatever cannot be read or written is compiled again.

Numba's own cache raises on a damaged file or a full disk, and runs machine code that it has not
checked. Here each kernel is one file with a checksum, so there is no index to fall out of step.
"""

import hashlib
import os
import pickle
import secrets
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """Stands in for the cache of one Numba dispatcher."""

    def __init__(self, function: Callable[..., Any], sources: str) -> None:
        """`sources` is a digest of all the source that the function is compiled from."""
        source = Path(function.__code__.co_filename)
        self._name = f"{source.stem}.{function.__name__}"
        self._identity = function.__module__, function.__qualname__, sources
        self._folders = [*_users_folder(), source.with_name("__pycache__")]

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        for path in self._paths(sig, target_context.codegen()):
            with suppress(Exception):
                content = path.read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if checksum == _checksum(path, payload):
                    return CompileResult._rebuild(target_context, *pickle.loads(payload))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        # Code that holds addresses is valid in this process only.
        if cres.library.has_dynamic_globals:
            return
        payload = dumps(cres._reduce())
        for path in self._paths(sig, cres.codegen):
            with suppress(OSError):
                _write_whole(path, _checksum(path, payload) + payload)
                return

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        versions = sys.implementation.cache_tag, numba.__version__
        key = repr((self._identity, versions, signature, codegen.magic_tuple()))
        digest = hashlib.sha256(key.encode()).hexdigest()[:24]
        return [folder / f"{self._name}-{digest}.kernel" for folder in self._folders]


def _users_folder() -> list[Path]:
    """None for a user without a home folder."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "shopwright")]
    with suppress(RuntimeError, OSError):
        if (folder := platformdirs.user_cache_path("shopwright")).is_absolute():
            return [folder]
    return []


def _checksum(path: Path, payload: bytes) -> bytes:
    """It covers the file's name, so that one kernel is never loaded for another."""
    return hashlib.sha256(path.name.encode() + payload).digest()


def _write_whole(path: Path, content: bytes) -> None:
    """Another process may be reading or writing the same file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_suffix(f".{secrets.token_hex(8)}")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
