"""Turning a numba that no longer suits the kernels into a message that says which one does."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module, metadata

from .._support.errors import SbmlMarkovError

TESTED_NUMBA = "numba>=0.61,<0.69"


def installed_version(package: str) -> str:
    """Its version, found without importing it, or "unknown" if it has no record."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "unknown"


@contextmanager
def using_numba() -> Iterator[None]:
    """For importing and compiling the runtime, which builds on numba's extension interface."""
    try:
        yield
    except (OSError, MemoryError):
        raise
    except Exception as error:
        first_line = str(error).strip().partition("\n")[0]
        raise SbmlMarkovError(
            f"numba {installed_version('numba')} cannot build the stochastic kernels "
            f"({type(error).__name__}: {first_line}). Install a release that is known to work, "
            f"with `pip install '{TESTED_NUMBA}'`, or report this if you have one. Conversion and "
            "the methods ode and mean-field work without it.",
            element="numba",
        ) from error


def require_numba() -> None:
    """Import numba, which takes a while, before the first stochastic work asks anything of it."""
    with using_numba():
        import_module("numba")
