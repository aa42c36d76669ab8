"""Making the Level, Version and namespace of <sbml> agree, as libSBML needs them to."""

from ..._support.errors import InvalidSbmlError, warn
from .xml_tree import XmlTree

_SBML_URL = "http://www.sbml.org/sbml"
_NAMESPACES = {
    **{("1", version): f"{_SBML_URL}/level1" for version in "12"},
    ("2", "1"): f"{_SBML_URL}/level2",
    **{("2", version): f"{_SBML_URL}/level2/version{version}" for version in "2345"},
    **{("3", version): f"{_SBML_URL}/level3/version{version}/core" for version in "12"},
}


def reconcile_header(tree: XmlTree) -> None:
    """Correct the <sbml> tag, with a warning, if its Level, Version and namespace disagree."""
    root = tree.root
    namespace, stated = root.namespace, (root.get("level"), root.get("version"))
    if _NAMESPACES.get(stated) == namespace:
        return
    # Tools that convert a model write the namespace that they mean, and may leave the numbers.
    by_namespace = {known: numbers for numbers, known in _NAMESPACES.items()}
    level, version = by_namespace.get(namespace, stated)
    found = f'<sbml> has level="{stated[0]}", version="{stated[1]}" and xmlns="{namespace}"'
    if (level, version) not in _NAMESPACES:
        raise InvalidSbmlError(
            f"{found}, which is no SBML from Level 1 Version 1 to Level 3 Version 2. Correct "
            "them, or export the model again."
        )
    warn(
        f"{found}, which do not agree. It is read as Level {level} Version {version}, by its "
        f"{'namespace' if namespace in by_namespace else 'numbers'}. Correct them if that is wrong."
    )
    tree.set(root, "level", level)
    tree.set(root, "version", version)
    tree.set_namespace(root, _NAMESPACES[level, version])
