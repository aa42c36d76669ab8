"""From Antimony to SBML, by Antimony's own library.

The library never follows an `import` of the text's own: each imported file is read and screened
here, and handed to it as a copy in a temporary folder.
"""

import json
import re
import tempfile
from pathlib import Path

import libsbml

from ..._support.errors import InvalidSbmlError, listing, prefixed, warn
from ..._support.extras import optional_module
from ..error_locations import errors_at
from ..formats import ANTIMONY_NON_CODE
from .document import parse
from .model_text import ModelText, unpack
from .references import ModelFile, follow_reference
from .scripts import run_script
from .submodels import FlatSize, check_flat_size, flatten

_TOKEN = re.compile(
    rf'\bimport\s*"(?P<file>[^"\n]*)"|{ANTIMONY_NON_CODE.pattern}|(?P<stray>/\*|[^\t\n -~])'
)
# "import" is masked everywhere but in the checked imports, so the library can follow no other.
_MASKED_IMPORT = "importMASKED"
_MODULE = re.compile(r"^\s*(?:model|module)\s+(\*?)\s*(\w+)", re.MULTILINE)
_MODEL_ID = re.compile(r'<(?:model|comp:modelDefinition)\b[^>]*\sid="(\w+)"')
_ERROR_POSITION = re.compile(r"Error in (?:file '([^']*)'|model string), line (\d+):\s*")
_MAIN = "main.ant"


def from_antimony(model: ModelText) -> ModelText:
    """Translate Antimony, with all that it imports, into flat SBML."""
    optional_module("antimony", "antimony", "Reading Antimony")
    copies = _ScreenedCopies(model)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in copies.texts.items():
            Path(folder, name).write_bytes(text.encode(errors="replace"))
        main = Path(folder, _MAIN)
        if (cause := run_script("antimony_translator.py", main)) is not None:
            raise copies.error(cause.replace(_MASKED_IMPORT, "import"))
        sbml = json.loads(main.read_text(encoding="utf-8").replace(_MASKED_IMPORT, "import"))
    used = _MODEL_ID.findall(sbml["nested"] or sbml["flat"])
    # An imported file may be a library, of which a model uses only a part.
    text = "\n".join(copies.texts.values()) if used == ["__main"] else copies.texts[_MAIN]
    _warn_of_unused_modules(text.replace(_MASKED_IMPORT, "import"), used)
    return ModelText(sbml["flat"], model.file)


class _ScreenedCopies:
    """Checked copies of an Antimony text and its imports. `texts` holds them by temporary name."""

    def __init__(self, main: ModelText) -> None:
        self.texts: dict[str, str] = {}
        self._names: dict[ModelFile | None, str] = {main.file: _MAIN}
        self._references = {_MAIN: ""}
        self._characters = 0
        self.texts[_MAIN] = self._screen_antimony(main)

    def error(self, cause: str) -> InvalidSbmlError:
        """Turn the library's message into an error that names the user's file, not our copy."""
        where = reference = ""
        if position := _ERROR_POSITION.search(cause):
            name = position[1] or _MAIN
            reference = self._references.get(name, "")
            if self.texts.get(name, "").startswith("<"):
                return InvalidSbmlError(
                    f"Antimony imports only SBML that is valid throughout, and {reference!r} is "
                    "not. Correct what an SBML validator finds in it.",
                    element=reference,
                )
            where = f" at line {position[2]}" + (f" of {reference!r}" if reference else "")
            cause = cause[position.end() :]
        cause = " ".join(cause.split()).rstrip(".")
        message = f"This cannot be read as Antimony{where}: {cause}. Correct that."
        return InvalidSbmlError(message, element=reference)

    def _screen_antimony(self, model: ModelText) -> str:
        """The text with its imports pointed at checked copies. Stray characters are refused."""
        text = re.sub(r"\r\n?", "\n", model.text.lstrip("\ufeff").rstrip("\0\x1a"))
        pieces, done, line = list[str](), 0, 1
        for token in _TOKEN.finditer(text):
            if token["file"] is None and token["stray"] is None:
                continue
            line += text.count("\n", done, token.start())
            pieces.append(text[done : token.start()].replace("import", _MASKED_IMPORT))
            with errors_at(f"Line {line}"):
                pieces.append(self._replacement(token, model.file))
            done = token.end()
            line += token[0].count("\n")
        return "".join([*pieces, text[done:].replace("import", _MASKED_IMPORT), "\n"]).replace(
            "\0", " "
        )

    def _replacement(self, token: re.Match[str], importer: ModelFile | None) -> str:
        """What to write for an import, an unclosed comment or a character that is not ASCII."""
        if token["file"] is not None:
            return f'import "{self._import(token["file"], importer)}"' + "\n" * token[0].count("\n")
        if token[0] == "/*":  # the library would drop the rest of the model without a word
            raise InvalidSbmlError("A comment that starts with /* has no end. Add its */.")
        if token[0].isspace() or token[0] in "\u200b\ufeff":
            return " "
        raise InvalidSbmlError(
            f"Antimony has no character {token[0]!r}, except in quotes and comments. Write it in "
            "ASCII, such as -> for an arrow and - for a minus."
        )

    def _import(self, reference: str, importer: ModelFile | None) -> str:
        """Read and check an imported file, once, and return the name of its copy."""
        file = follow_reference(reference, importer)
        if file in self._names and self._names[file] not in self.texts:
            message = f"{reference!r} imports itself in a cycle. Remove one import."
            raise InvalidSbmlError(message, element=reference)
        if file not in self._names:
            name = self._names[file] = f"part{len(self._names)}"
            self._references[name] = reference
            with prefixed(f"In the imported file {reference!r}", reference):
                model = unpack(file.read(), file)
                self._characters += len(model.text)
                depth = len(self._names) - len(self.texts)
                check_flat_size(FlatSize(len(self._names), self._characters, depth))
                if model.text.lstrip().startswith("<"):
                    sbml = libsbml.writeSBMLToString(flatten(parse(model)).sbml)
                    self.texts[name] = sbml.replace("import", _MASKED_IMPORT)
                else:
                    self.texts[name] = self._screen_antimony(model)
        return self._names[file]


def _warn_of_unused_modules(text: str, used: list[str]) -> None:
    """Warn of Antimony models that are defined but not read, unless one is chosen with a star.

    Without a star the library takes the last model, or any statements outside of all models.
    """
    modules = _MODULE.findall(ANTIMONY_NON_CODE.sub("", text))
    unused = [name for _, name in modules if name not in used]
    if unused and not any(star for star, _ in modules):
        read = "what stands outside of any model" if "__main" in used else f"the model {used[0]}"
        warn(
            f"The Antimony text defines the model {listing(unused)}, but only {read} is read. To "
            f"choose, write `model *{unused[0]}`, and keep its statements before its `end`."
        )
