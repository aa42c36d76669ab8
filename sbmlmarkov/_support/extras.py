"""Importing what only an optional extra installs."""

import importlib
from typing import Any

from .errors import SbmlMarkovError


def optional_module(name: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise SbmlMarkovError(
            f"{purpose} needs {name}, which is not installed. Add it with "
            f"`pip install 'sbmlmarkov[{extra}]'`."
        ) from None
