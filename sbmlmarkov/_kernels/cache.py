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
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .._equations.codegen.printing import compile_class
from .._runtime import runtime_digest
from .._runtime.driver.simulator import Kernel
from .._runtime.processor import processor_features
from .._runtime.workspace import Workspace, example_workspace
from .._support.computer import rare_garbage_collection
from .._support.errors import SbmlMarkovError, warn
from .._support.files import cache_folder, write_atomically
from .numba_support import TESTED_NUMBA, using_numba

_MOST_BYTES = 2**29
_DIGEST_BYTES = 32

_loaded: dict[str, Kernel] = {}
_lock = threading.Lock()


def kernel_for(code: list[str], width: int, entries: int) -> Kernel:
    """The kernel for the generated class with this body, compiled only if no cache has it."""
    name = _name(code, width, entries)
    with _lock:
        if name not in _loaded:
            with using_numba(), rare_garbage_collection():
                from .._runtime.assembly import assemble

                path = cache_folder("kernels") / name
                if (kernel := _read(path)) is None:
                    kernel = _stored(path, assemble(compile_class(code), name, width, entries))
            _loaded[name] = kernel
        return _loaded[name]


def is_compiled(code: list[str], width: int, entries: int) -> bool:
    name = _name(code, width, entries)
    return name in _loaded or os.access(cache_folder("kernels") / name, os.R_OK)


def is_compiling() -> bool:
    return _lock.locked()


def _name(code: list[str], width: int, entries: int) -> str:
    """The kernel's key, which is also the name of its file and of its compiled functions."""
    text = "\n".join([_environment(), f"{width} {entries}", *code])
    return "kernel_" + hashlib.sha256(text.encode()).hexdigest()[:32]


def _checked(compiled: Any) -> Kernel:
    """The compiled entry point, guarded against an argument of a type that it would misread."""
    expected, entry_point = _outline(example_workspace()), compiled.entry_point

    def kernel(work: Workspace) -> None:
        if _outline(work) != expected:
            raise TypeError(f"The kernel was not compiled for {_outline(work)}")
        entry_point(work)

    vars(kernel)["compiled"] = compiled  # which owns the machine code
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
    import llvmlite
    import numba

    versions = f"{numba.__version__} {llvmlite.__version__} {sys.version}"
    processor = f"{llvmlite.binding.get_process_triple()} {processor_features()}"
    return f"{runtime_digest()} {versions} {processor}"


def _read(path: Path) -> Kernel | None:
    """The stored kernel, or None if it is missing or damaged or if numba cannot rebuild it."""
    with suppress(Exception):
        from numba.core.compiler import CompileResult
        from numba.core.registry import cpu_target

        stored = path.read_bytes()
        digest, payload = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if _digest(path, payload) == digest:
            with suppress(OSError):
                path.touch()
            context = cpu_target.target_context
            context.refresh()
            return _checked(CompileResult._rebuild(context, *pickle.loads(payload)))
    return None


def _stored(path: Path, dispatcher: Any) -> Kernel:
    """Store a new kernel and return it. Where numba's internals have changed, it is only slower."""
    try:
        from numba.core import compiler, serialize

        (compiled,) = dispatcher.overloads.values()
        payload, kernel = serialize.dumps(compiled._reduce()), _checked(compiled)
        compiler.CompileResult._rebuild  # noqa: B018  (`_read` will need it)
    except Exception:
        warn(
            "With this numba, kernels cannot be kept on disk, so each process compiles them again. "
            f"To keep them: pip install '{TESTED_NUMBA}'."
        )
        return dispatcher
    with suppress(SbmlMarkovError, OSError):
        write_atomically(path, _digest(path, payload) + payload)
        _trim(path.parent)
    return kernel


def _digest(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


def _trim(folder: Path) -> None:
    """Drop the kernels that have gone unused for longest."""
    total = 0
    for path in sorted(folder.glob("kernel_*"), key=lambda path: -path.stat().st_mtime):
        total += path.stat().st_size
        if total > _MOST_BYTES:
            path.unlink()
