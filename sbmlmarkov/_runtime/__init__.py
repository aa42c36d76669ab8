"""The numerical algorithms, which take a generated model as an argument.

These files import numpy, numba, the standard library and each other only, and their top-level
names are unique, because `kernel.py` holds them one after another. Only `simd`, `methods` and the
steppers themselves import numba when they load, so deterministic work can use the rest without it.
"""

import hashlib
from functools import cache
from pathlib import Path


def runtime_files() -> list[Path]:
    """Every module of the runtime, for `kernel.py` and for its digest."""
    return sorted(Path(__file__).parent.rglob("[a-z]*.py"))


@cache
def runtime_digest() -> str:
    """Tells this runtime from that of any other release."""
    return hashlib.sha256(b"".join(map(Path.read_bytes, runtime_files()))).hexdigest()
