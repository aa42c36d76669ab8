"""A script that turns the Antimony in a file into flat SBML, in place, or prints why it cannot.

It runs in a process of its own because the library keeps every model that it has loaded, and
can crash.
"""

import json
import sys
from pathlib import Path

import antimony


def main(path: Path) -> None:
    result = {}
    if antimony.loadAntimonyFile(path.name) >= 0:
        name = antimony.getMainModuleName()
        result = {"flat": antimony.getSBMLString(name), "nested": antimony.getCompSBMLString(name)}
    if not result.get("flat"):
        print(json.dumps(antimony.getLastError()))
        sys.exit(1)
    path.write_text(json.dumps(result), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
