"""What a model's name stands for: a file, a bundled model or a BioModels entry."""

import os
import re
from pathlib import Path
from typing import Any

from ._biomodels.ids import as_biomodels_id
from ._support.errors import SbmlMarkovError, suggestion
from ._support.files import safe_file_name

_EXTENSIONS = re.compile(r"(\.(xml|sbml|ant))?\.\w{1,5}$", re.IGNORECASE)


def bundled_models() -> dict[str, Path]:
    package = Path(__file__).parent
    # A wheel holds them in the package, a checkout beside it.
    folder = package / "_bundled" if (package / "_bundled").is_dir() else package.parent / "models"
    return {path.stem: path for path in sorted(folder.glob("*.xml"))}


def locate_model(given: Any) -> Any:
    """The path of a bundled model, or of a BioModels entry, which is downloaded if need be.

    An existing file wins over both. A path, text or object is returned as it is, but a bare word
    that names nothing is refused.
    """
    if not isinstance(given, str) or not re.fullmatch(r"\s*\w[\w-]{0,40}\s*", given):
        return given
    if Path(given).exists() and not Path(given).is_dir():
        return given
    if identifier := as_biomodels_id(given):
        from ._biomodels.client import fetch

        return fetch(identifier)
    bundled = bundled_models()
    if (name := given.strip().lower().replace("-", "_")) in bundled:
        return bundled[name]
    if Path(given).exists():
        return given
    near = suggestion(given, [*bundled, *(path.name for path in Path().glob(f"{given}.*"))])
    raise SbmlMarkovError(
        f"{given!r} is not a file, a bundled model or a BioModels id.{near} `sbml2markov "
        "examples` lists the bundled models, and an id looks like BIOMD0000000012.",
        element=given,
    )


def output_stem(given: str | os.PathLike[str]) -> str:
    """A safe file name without extensions, for naming the outputs that are made from a model."""
    name = Path(given).name
    return safe_file_name(as_biomodels_id(name) or _EXTENSIONS.sub("", name) or name)
