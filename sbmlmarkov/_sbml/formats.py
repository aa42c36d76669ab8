"""Telling what a file is when it is not SBML."""

import re
from pathlib import PurePosixPath

from .._support.errors import InvalidSbmlError

_HTML = "an HTML page, not SBML (often the error page of a failed download); download it again"
_BY_ROOT = {
    "html": _HTML,
    "copasi": "a COPASI file, not SBML; in COPASI, choose File > Export SBML",
    "sedml": "a SED-ML simulation description, not an SBML model; use the file that it names",
    "omexmanifest": "the manifest of a COMBINE archive, not SBML; use the archive itself",
    "sbgn": "an SBGN diagram, not SBML; use the model that it was drawn from",
    "vcml": "a Virtual Cell (VCML) file, not SBML; export it as SBML",
    "rdf": "an RDF file (metadata or BioPAX), not SBML; use the model's SBML file",
    "svg": "an SVG image, not SBML; use the model's SBML file",
}
_BY_MAGIC = {
    b"%PDF": "a PDF document, not SBML; use the model's SBML file",
    b"\x89PNG": "a PNG image, not SBML; use the model's SBML file",
    b"MATLAB": "a MATLAB data file, not SBML; export the model as SBML",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it and name the SBML file",
    b"Rar!": "a RAR archive; unpack it and name the SBML file",
}
_BIONETGEN = r"(?m)\A[^<]*^begin (model|parameters)"
_BY_PATTERN = {
    r"\A\Z": "an empty file, not SBML; download or save it again",
    r"(?i)\A(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body)\b": _HTML,
    r"\Aversion https://git-lfs": "a Git LFS pointer, not the model itself; run `git lfs pull`",
    r"\A(\[|\{[^\\])": "JSON, not SBML; export the model as SBML",
    r"\A\{\\rtf": "rich text (RTF), not SBML; save the model as plain text",
    _BIONETGEN: "a BioNetGen model, not SBML; export it as SBML",
    r"\A[^<]": "plain text, not SBML, which is XML and starts with '<'; use the model's SBML file",
}
_HEAD_LENGTH = 4096
_ANTIMONY_HEAD_LENGTH = 2**16  # long comments and declarations may come before the first reaction

# What Antimony does not read as statements: comments and quoted text.
ANTIMONY_NON_CODE = re.compile(r'(?://|#)[^\n\r]*|(?s:/\*.*?\*/|```.*?```|"(?:\\.|[^"\\])*+")')
# A reaction, a rule, or the start of a model or an import.
_ANTIMONY_STATEMENT = re.compile(
    r"[-=]>[^;\n\r]{0,200};|\w[ \t]*(?:'[ \t]*|:)="
    r"|^[ \t]*(?:(?:model|module)[ \t]+\*?\w+[ \t]*(?:\(|$)|import[ \t]*$)",
    re.MULTILINE,
)


def is_antimony(text: str, file_name: str = "") -> bool:
    """Whether a text is Antimony, judged by the file's extension or else by its statements."""
    head = text[:_ANTIMONY_HEAD_LENGTH].lstrip(" \t\r\n\ufeff")
    if not head or head.startswith(("<", "{", "[", "version https:")):
        return False
    if ".ant" in PurePosixPath(file_name.lower()).suffixes[-2:]:
        return True
    if re.match(_BIONETGEN, head[:_HEAD_LENGTH]):
        return False
    return bool(_ANTIMONY_STATEMENT.search(ANTIMONY_NON_CODE.sub("", head.replace("\r", "\n"))))


def refuse_binary(data: bytes) -> None:
    for magic, description in _BY_MAGIC.items():
        if data.startswith(magic):
            raise _not_sbml(description)
    if data[257:262] == b"ustar":
        raise _not_sbml("a tar archive; unpack it and name the SBML file")
    if b"\0" in data[:256]:
        raise _not_sbml("a binary file, not SBML; use the model's SBML file")


def refuse_non_xml(text: str) -> None:
    head = text.lstrip()[:_HEAD_LENGTH]
    for pattern, description in _BY_PATTERN.items():
        if re.match(pattern, head):
            raise _not_sbml(description)


def other_xml_error(namespace: str, root: str) -> InvalidSbmlError:
    """The error for XML whose root is not <sbml>, which names the format if it is a known one."""
    if "cellml" in namespace.lower():
        return _not_sbml("a CellML model, not SBML; convert it to SBML, for example with Antimony")
    unknown = f"XML whose root is <{root}>, not <sbml>; use the model's SBML file"
    return _not_sbml(_BY_ROOT.get(root.lower(), unknown))


def _not_sbml(description: str) -> InvalidSbmlError:
    return InvalidSbmlError(f"This is {description}.")
