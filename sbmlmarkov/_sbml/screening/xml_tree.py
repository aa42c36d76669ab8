"""XML as a tree whose edits leave the rest of the text, and every line's number, as they were."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from ..._support.errors import InvalidSbmlError, UnsupportedSbmlError
from ..formats import other_xml_error
from ..limits import MAX_XML_DEPTH, MAX_XML_ELEMENTS
from ..markup import DECLARATION

_OLD_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_ATTRIBUTE = re.compile(r"""\s+([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")
_TAG = re.compile(rb"""<(?:[^>"']+|"[^"]*"|'[^']*')*+>""")
_CONFLICT = re.compile(r"^<{7} ", re.MULTILINE)
_NOTE_TAGS = frozenset({"notes", "annotation", "annotations", "annotation-xml"})
_ENDS_EARLY = (
    expat.errors.XML_ERROR_NO_ELEMENTS,
    expat.errors.XML_ERROR_UNCLOSED_TOKEN,
    expat.errors.XML_ERROR_PARTIAL_CHAR,
    expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION,
)


@dataclass(slots=True, eq=False)
class XmlNode:
    """An element of an `XmlTree`. Notes and annotations are not in the tree."""

    namespace: str
    name: str
    attributes: dict[str, str]  # the key of a prefixed attribute is "namespace name"
    line: int
    start: int  # the offset in bytes of its start tag
    closing: int = 0  # and of its end tag
    text: str = ""  # empty if blank; that of a <cn> includes any "<sep/>"
    children: list["XmlNode"] = field(default_factory=list)

    def walk(self) -> Iterator["XmlNode"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(reversed(node.children))

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "").strip()


def model_elements(root: XmlNode, *names: str) -> Iterator[XmlNode]:
    """The elements with these names in the lists of SBML's <model>."""
    lists = (part for model in root.children for part in model.children)
    return (node for part in lists for node in part.children if node.name in names)


class XmlTree:
    """Parsed XML that can be edited. Edits are kept as patches, which `text` applies."""

    root: XmlNode

    def __init__(self, text: str) -> None:
        text = DECLARATION + _OLD_DECLARATION.sub(r"\1", text.lstrip("\ufeff").rstrip("\0\x1a"), 1)
        self.prefixes: dict[str, str] = {}  # the namespaces that notes and annotations may inherit
        self._edits: dict[int, tuple[int, str]] = {}  # start offset: (end offset, new text)
        self._open: list[XmlNode] = []
        self._element_count = 0
        self._note_depth = 0  # how far inside <notes> or <annotation>
        self._parser = expat.ParserCreate(namespace_separator=" ")
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._on_start
        self._parser.EndElementHandler = self._on_end
        self._parser.CharacterDataHandler = self._on_text
        self._parser.StartNamespaceDeclHandler = self._on_namespace
        refuse_entity_declarations(self._parser)
        try:
            self._data = text.encode()
            self._parser.Parse(self._data, True)
        except UnicodeError:
            raise InvalidSbmlError(
                "The text is not valid Unicode. Pass the file's bytes."
            ) from None
        except expat.ExpatError as error:
            raise _ill_formed_error(error, text) from None
        finally:
            del self._parser  # its handlers would keep the tree alive

    def text(self) -> str:
        """The XML with the edits made."""
        pieces, done = list[str](), 0
        for start, (end, new) in sorted(self._edits.items()):
            if start >= done:  # or else it is within something removed
                lost = self._data.count(b"\n", start, end) - new.count("\n")
                pieces += self._data[done:start].decode(), new, "\n" * lost
                done = end
        return "".join([*pieces, self._data[done:].decode()])

    def original_bytes(self, node: XmlNode) -> bytes:
        return self._data[node.start : self._tag_spans(node)[-1][1]]

    def set(self, node: XmlNode, attribute: str, value: str | None) -> None:
        """Set an attribute that has no prefix. None removes it, under any prefix."""
        if value is None:
            node.attributes.pop(attribute, None)
        else:
            node.attributes[attribute] = value
        start, end = self._tag_spans(node)[0]

        def unless_replaced(old: re.Match[str]) -> str:
            name = old[1].rpartition(":")[2] if value is None else old[1]
            return "" if name == attribute else old[0]

        tag = _ATTRIBUTE.sub(unless_replaced, self._current_text(start, end))
        head = tag.removesuffix(">").removesuffix("/")
        added = "" if value is None else f" {attribute}={quoteattr(value)}"
        self._edits[start] = end, f"{head}{added}{tag[len(head) :]}"

    def set_namespace(self, node: XmlNode, namespace: str) -> None:
        prefix = re.match(rb"<([^\s/>:]+):", self._data[node.start : self._tag_spans(node)[0][1]])
        self.set(node, f"xmlns:{prefix[1].decode()}" if prefix else "xmlns", namespace)
        node.namespace = namespace

    def rename(self, node: XmlNode, name: str) -> None:
        for start, end in self._tag_spans(node):
            self._edits[start] = end, self._current_text(start, end).replace(node.name, name, 1)
        node.name = name

    def remove(self, parent: XmlNode, node: XmlNode) -> None:
        self._edits[node.start] = self._tag_spans(node)[-1][1], ""
        parent.children.remove(node)

    def unwrap(self, parent: XmlNode, node: XmlNode) -> None:
        """Put the element's children in its place."""
        for start, end in self._tag_spans(node):
            self._edits[start] = end, ""
        index = parent.children.index(node)
        parent.children[index : index + 1] = node.children

    def _tag_spans(self, node: XmlNode) -> list[tuple[int, int]]:
        """The byte ranges of the start tag, and of the end tag if there is one."""
        spans = []
        for offset in (node.start, node.closing):
            tag = _TAG.match(self._data, offset)
            assert tag is not None
            spans.append(tag.span())
            if tag[0].endswith(b"/>"):
                break
        return spans

    def _current_text(self, start: int, end: int) -> str:
        """The text of a tag's byte range, with any edit to it made."""
        return self._edits[start][1] if start in self._edits else self._data[start:end].decode()

    def _on_namespace(self, prefix: str | None, namespace: str) -> None:
        if prefix and not self._note_depth:
            self.prefixes.setdefault(prefix, namespace)

    def _on_start(self, tag: str, attributes: dict[str, str]) -> None:
        """Add a node, unless it is inside notes or an annotation, which are only counted."""
        self._element_count += 1
        if len(self._open) + self._note_depth >= MAX_XML_DEPTH:
            raise self._limit_error(f"{MAX_XML_DEPTH:,} levels of nesting")
        if self._element_count > MAX_XML_ELEMENTS:
            raise self._limit_error(f"{MAX_XML_ELEMENTS:,} elements")
        namespace, _, name = tag.rpartition(" ")
        if self._note_depth or (name in _NOTE_TAGS and self._open):
            self._note_depth += 1
            return
        line, offset = self._parser.CurrentLineNumber, self._parser.CurrentByteIndex
        node = XmlNode(namespace, name, attributes, line, offset)
        if self._open:
            self._open[-1].children.append(node)
            if self._open[-1].name == "cn":  # a MathML number, whose parts <sep/> divides
                self._open[-1].text += f"<{name}/>"
        elif name.lower() in ("html", "svg"):  # which need not be well-formed further on
            raise other_xml_error(namespace, name)
        else:
            self.root = node
        self._open.append(node)

    def _on_end(self, _: str) -> None:
        if self._note_depth:
            self._note_depth -= 1
        else:
            self._open.pop().closing = self._parser.CurrentByteIndex

    def _on_text(self, text: str) -> None:
        if not self._note_depth and (self._open[-1].name == "cn" or not text.isspace()):
            self._open[-1].text += text

    def _limit_error(self, limit: str) -> UnsupportedSbmlError:
        return UnsupportedSbmlError(
            f"Line {self._parser.CurrentLineNumber}: The XML is over the limit of {limit}. Split "
            "it into parts."
        )


def refuse_entity_declarations(parser: Any) -> None:
    """Make the parser stop at a document type that could define entities."""

    def check(root: str, system_id: str | None, public_id: str | None, has_subset: bool) -> None:
        if root.lower() in ("html", "svg"):
            raise other_xml_error("", root)
        if system_id or public_id or has_subset:
            raise UnsupportedSbmlError(
                "The XML has a <!DOCTYPE> with entity declarations or an outside definition, "
                "which SBML does not use and which are not expanded. Remove the <!DOCTYPE>, and "
                "write out any entity."
            )

    parser.StartDoctypeDeclHandler = check


def _ill_formed_error(error: expat.ExpatError, text: str) -> InvalidSbmlError:
    if _CONFLICT.search(text):
        return InvalidSbmlError(
            f"This file has the marks of an unresolved merge conflict (<<<<<<<) from line "
            f"{error.lineno}; keep one side of each, or export it again."
        )
    if expat.ErrorString(error.code) in _ENDS_EARLY:
        return InvalidSbmlError(
            f"This file is cut off at line {error.lineno}, before its XML is complete; "
            "download or save it again."
        )
    return InvalidSbmlError(
        f"This is not well-formed XML: {expat.ErrorString(error.code)} at line "
        f"{error.lineno}, column {error.offset + 1}. Correct it there, or export it again."
    )
