"""Which uses of SBML Level 3 packages bear on the dynamics. Declaring a package is not a use."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from .._support.errors import UnsupportedSbmlError

# Drawings, groups, uncertainties and the like, which are passed over, flaws and all. The parts of
# fbc and distrib that do bear on the dynamics are refused where reactions and formulas are read.
PASSIVE_PACKAGES = ("layout", "render", "groups", "req", "fbc", "distrib")

_READ_PACKAGES = ("comp", "l3v2extendedmath")
_NAMESPACE = re.compile(r"http://www\.sbml\.org/sbml/level3/version\d+/(\w+)/version\d+")
_PURPOSES = {
    "fbc": "flux balance constraints",
    "qual": "qualitative models",
    "distrib": "random distributions",
    "arrays": "arrays of elements",
    "multi": "rule-based species",
    "spatial": "geometry and diffusion",
    "dyn": "cells that divide and die",
}


@lru_cache
def package_of(namespace: str) -> str | None:
    match = _NAMESPACE.fullmatch(namespace)
    return match[1] if match else None


def unsupported_package_error(package: str) -> UnsupportedSbmlError:
    purpose = f" ({_PURPOSES[package]})" if package in _PURPOSES else ""
    return UnsupportedSbmlError(
        f"The model uses the SBML package '{package}'{purpose}, which is not supported. Use a "
        "version of the model that has only reactions, rules and events."
    )


def is_true(value: str) -> bool:
    return value.strip() in ("true", "1")


class PackageScan:
    """Refuses an element or attribute of a package that could change the dynamics."""

    def __init__(self, root_attributes: Mapping[str, str]) -> None:
        self._required = {
            attribute.removesuffix(" required"): is_true(value)
            for attribute, value in root_attributes.items()
            if attribute.endswith(" required")
        }

    def check(self, namespace: str, name: str, attributes: Mapping[str, str]) -> None:
        if not name.startswith("listOf"):  # a list is judged by what it holds
            self._check_use(namespace)
            for attribute, value in attributes.items():
                if " " in attribute and value.strip() != "false":
                    self._check_use(attribute.rpartition(" ")[0])

    def _check_use(self, namespace: str) -> None:
        package = package_of(namespace) or namespace
        # A package that we do not know is taken at its word when it says that it is not required.
        matters = package in _PURPOSES or self._required.get(namespace, package != namespace)
        if matters and package not in (*_READ_PACKAGES, *PASSIVE_PACKAGES):
            raise unsupported_package_error(package)


def has_flux_balance(model: Any) -> bool:
    """Whether libSBML's model has flux bounds or an objective."""
    plugin = model.getPlugin("fbc")
    if plugin is None:
        return False
    reactions = (reaction.getPlugin("fbc") for reaction in model.getListOfReactions())
    return bool(plugin.getNumObjectives() or plugin.getNumFluxBounds()) or any(
        each is not None and (each.isSetLowerFluxBound() or each.isSetUpperFluxBound())
        for each in reactions
    )
