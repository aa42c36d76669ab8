"""Which uses of SBML Level 3 packages bear on the dynamics. Declaring a package is not a use."""

import re
from functools import lru_cache

import libsbml

from .._support.errors import UnsupportedSbmlError

# Drawings, groups, uncertainties and the like, which are passed over, flaws and all. The parts of
# fbc and distrib that do bear on the dynamics are refused where reactions and formulas are read.
PASSIVE_PACKAGES = ("layout", "render", "groups", "req", "fbc", "distrib")

_ACCEPTED_PACKAGES = ("comp", "l3v2extendedmath", *PASSIVE_PACKAGES)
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


def check_namespace(namespace: str, root_attributes: dict[str, str]) -> None:
    """Refuse a use of this namespace if it is an unsupported package that affects the dynamics."""
    package = package_of(namespace) or namespace
    # A package that we do not know is taken at its word when it says that it is not required.
    required = root_attributes.get(f"{namespace} required")
    is_required = package != namespace if required is None else is_true(required)
    if (package in _PURPOSES or is_required) and package not in _ACCEPTED_PACKAGES:
        raise unsupported_package_error(package)


def has_flux_balance(model: libsbml.Model) -> bool:
    """Whether libSBML's model has flux bounds or an objective."""
    plugin = model.getPlugin("fbc")
    if plugin is None:
        return False
    reactions = (reaction.getPlugin("fbc") for reaction in model.getListOfReactions())
    return bool(plugin.getNumObjectives() or plugin.getNumFluxBounds()) or any(
        each is not None and (each.isSetLowerFluxBound() or each.isSetUpperFluxBound())
        for each in reactions
    )
