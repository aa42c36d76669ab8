"""A script that flattens the `comp` model in a file, in place, or prints why it cannot.

It runs in a process of its own because libSBML's flattener crashes on some flawed models.
"""

import json
import sys
from pathlib import Path

import libsbml

_NOT_FOUND_WARNINGS = (
    libsbml.CompIdRefMayReferenceUnknownPackage,
    libsbml.CompMetaIdRefMayReferenceUnknownPkg,
)


def main(path: Path) -> None:
    sbml = libsbml.readSBMLFromString(path.read_text(encoding="utf-8"))
    sbml.setLocationURI(f"file:{path.as_posix()}")
    options = libsbml.ConversionProperties()
    options.addOption("flatten comp", True)
    options.addOption("performValidation", False)  # slow, and stops at flaws that do no harm
    options.addOption("abortIfUnflattenable", "none")
    sbml.getErrorLog().clearLog()
    failed = sbml.convert(options) != libsbml.LIBSBML_OPERATION_SUCCESS
    # A replacement or deletion of something that is not there is logged, but does not fail.
    causes = [
        error.getMessage()
        for error in map(sbml.getError, range(sbml.getNumErrors()))
        if error.getErrorId() != libsbml.CompModelFlatteningFailed
        and (failed or error.getPackage() == "comp")
        and (error.isError() or error.getErrorId() in _NOT_FOUND_WARNINGS)
    ]
    if causes:
        print(json.dumps(causes[0]))
    if causes or failed:
        sys.exit(1)
    path.write_text(libsbml.writeSBMLToString(sbml), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
