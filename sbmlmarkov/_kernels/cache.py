"""Compiled kernels, kept in memory and on disk.

numba's own cache needs a writable source file and trusts what it reads. Here an entry is one file,
renamed into place, and it is used only if its checksum holds, so that several processes can share
a cache and a damaged or read-only one costs only time.
"""

import hashlib
import os
import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target

from .._equations.codegen.printing import defined_class
from .._runtime import runtime_files
from .._runtime.driver.ensemble import example_workspace
from .._runtime.methods.assembly import assemble
from .._runtime.workspace import Workspace
from .._support.errors import SbmlMarkovError
from .._support.files import cache_folder, write_atomically

_MOST_BYTES = 2**29
_DIGEST_BYTES = 32

_loaded: dict[str, Callable[[Workspace], None]] = {}
_lock = threading.Lock()


def kernel_for(code: list[str], width: int, entries: int) -> Callable[[Workspace], None]:
    """`assemble`, for the class with this body."""
    name = _name(code, width, entries)
    with _lock:
        if name not in _loaded:
            path = cache_folder("kernels") / name
            compiled = _read(path)
            if compiled is None:
                kernel: Any = assemble(defined_class(code), name, width, entries)
                signature = (numba.typeof(example_workspace()),)
                kernel.compile(signature)
                compiled = kernel.overloads[signature]
                _write(path, compiled)
            _loaded[name] = _checked(compiled)
        return _loaded[name]


def is_compiled(code: list[str], width: int, entries: int) -> bool:
    name = _name(code, width, entries)
    return name in _loaded or os.access(cache_folder("kernels") / name, os.R_OK)


def is_compiling() -> bool:
    return _lock.locked()


def _name(code: list[str], width: int, entries: int) -> str:
    text = "\n".join([_environment(), f"{width} {entries}", *code])
    return "kernel_" + hashlib.sha256(text.encode()).hexdigest()[:32]


def _checked(compiled: Any) -> Callable[[Workspace], None]:
    """The entry point reads whatever it is given as the type that it was compiled for."""
    expected = _outline(example_workspace())

    def kernel(work: Workspace) -> None:
        if _outline(work) != expected:
            raise TypeError(f"The kernel was not compiled for {numba.typeof(work)}")
        compiled.entry_point(work)

    return kernel


def _outline(value: Any) -> Any:
    """What decides a value's type in numba, whose own `typeof` takes a millisecond."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.carray
    if isinstance(value, tuple):
        return [_outline(field) for field in value]
    return float if isinstance(value, float) else type(value)


@cache
def _environment() -> str:
    """Everything besides the model that the machine code depends on."""
    runtime = hashlib.sha256(b"".join(map(Path.read_bytes, runtime_files()))).hexdigest()
    processor = cpu_target.target_context.codegen().magic_tuple()
    return f"{runtime} {numba.__version__} {llvmlite.__version__} {sys.version} {processor}"


def _read(path: Path) -> Any:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, payload = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    if _digest(path, payload) != digest:
        return None
    with suppress(OSError):
        path.touch()
    cpu_target.target_context.refresh()
    return CompileResult._rebuild(cpu_target.target_context, *pickle.loads(payload))


def _write(path: Path, compiled: Any) -> None:
    payload = serialize.dumps(compiled._reduce())
    with suppress(SbmlMarkovError, OSError):
        write_atomically(path, _digest(path, payload) + payload)
        _trim(path.parent)


def _digest(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _trim(folder: Path) -> None:
    """Drop the kernels that have gone unused for longest."""
    total = 0
    for path in sorted(folder.glob("kernel_*"), key=lambda path: -path.stat().st_mtime):
        total += path.stat().st_size
        if total > _MOST_BYTES:
            path.unlink()
