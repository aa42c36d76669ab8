"""Running a library that can crash, hang or keep state in a process of its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

from ..._support.errors import UnsupportedSbmlError
from ..limits import MAX_FLATTENING_SECONDS


def run_script(script: str, path: Path) -> str | None:
    """Run a script of this folder, which rewrites the file. Return why it failed, or else None."""
    search = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path if entry)
    try:
        run = subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name(script), path],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=MAX_FLATTENING_SECONDS,
            cwd=path.parent,
            env=os.environ | {"PYTHONPATH": search},
        )
    except subprocess.TimeoutExpired:
        raise UnsupportedSbmlError(
            f"Flattening takes longer than the limit of {MAX_FLATTENING_SECONDS} s. Flatten the "
            "model with the tool that made it."
        ) from None
    if not run.returncode:
        return None
    if run.stdout.startswith(b'"'):
        return str(json.loads(run.stdout))
    return "The library stops without giving a reason."
