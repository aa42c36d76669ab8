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


def locate_model(source: Any) -> Any:
    """The path for a bundled name or a BioModels id, unless a file has that name."""
    if not isinstance(source, str) or not re.fullmatch(r"\s*\w[\w-]{0,40}\s*", source):
        return source
    if Path(source).exists() and not Path(source).is_dir():
        return source
    if identifier := as_biomodels_id(source):
        from ._biomodels.client import fetch

        return fetch(identifier)
    bundled = bundled_models()
    if (name := source.strip().lower().replace("-", "_")) in bundled:
        return bundled[name]
    if Path(source).exists():
        return source
    near = suggestion(source, [*bundled, *(path.name for path in Path().glob(f"{source}.*"))])
    raise SbmlMarkovError(
        f"{source!r} is not a file, a bundled model or a BioModels id.{near} `sbml2markov "
        "examples` lists the bundled models, and an id looks like BIOMD0000000012."
    )


def stem_of(source: str | os.PathLike[str]) -> str:
    """For naming what is made from the source."""
    name = Path(source).name
    return safe_file_name(as_biomodels_id(name) or _EXTENSIONS.sub("", name) or name)
