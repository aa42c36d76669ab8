"""Compile SBML models with Hill functions into Markovian promoter models.

Only the names that `__init__.pyi` lists are public.
"""

import lazy_loader as _lazy_loader

from ._version import VERSION as __version__  # noqa: F401

# Each is imported on first use, so that `sbml2markov --help` does not wait for sympy.
__getattr__, _, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
