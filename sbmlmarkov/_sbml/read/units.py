"""Reading units, with what Levels 1 and 2 leave unsaid made explicit."""

from collections.abc import Mapping

import libsbml

from ..._network.network import UnitDefinition, UnitFactor, Units
from .labels import read_label

_SPELLINGS = {"liter": "litre", "meter": "metre", "Celsius": "celsius"}
_BUILT_IN = {
    "substance": UnitFactor("mole"),
    "time": UnitFactor("second"),
    "volume": UnitFactor("litre"),
    "area": UnitFactor("metre", 2.0),
    "length": UnitFactor("metre"),
}


class UnitReader:
    """Reads a model's unit definitions, and the units that its elements name."""

    def __init__(self, model: libsbml.Model, prefixes: Mapping[str, str]) -> None:
        self._model = model
        self._definitions = {
            element.getId(): UnitDefinition(
                element.getId(),
                tuple(map(_read_factor, element.getListOfUnits())),
                read_label(element, prefixes),
            )
            for element in model.getListOfUnitDefinitions()
        }

    def name_for(self, unit: str) -> str:
        """The Level 3 name of a unit. A built-in unit of Level 1 or 2 may gain a definition."""
        if unit in self._definitions:
            return unit
        if unit in _BUILT_IN and self._model.getLevel() < 3:
            if _BUILT_IN[unit].exponent == 1:
                return _BUILT_IN[unit].kind
            self._definitions[unit] = UnitDefinition(unit, (_BUILT_IN[unit],))
        return _SPELLINGS.get(unit, unit)

    def units(self) -> Units:
        """The model's units. Call this last, since `name_for` may add a definition."""
        model, has_built_ins = self._model, self._model.getLevel() < 3
        return Units(
            substance=self.name_for("substance" if has_built_ins else model.getSubstanceUnits()),
            extent=self.name_for("substance" if has_built_ins else model.getExtentUnits()),
            time=self.name_for("time" if has_built_ins else model.getTimeUnits()),
            volume=self.name_for("volume" if has_built_ins else model.getVolumeUnits()),
            area=self.name_for("area" if has_built_ins else model.getAreaUnits()),
            length=self.name_for("length" if has_built_ins else model.getLengthUnits()),
            definitions=tuple(self._definitions.values()),
        )


def _read_factor(unit: libsbml.Unit) -> UnitFactor:
    kind = libsbml.UnitKind_toString(unit.getKind())
    # Levels 1 and 2 have defaults; Level 3 has none, and the same ones serve for a gap there.
    has_defaults = unit.getLevel() < 3
    return UnitFactor(
        _SPELLINGS.get(kind, kind),
        unit.getExponentAsDouble() if has_defaults or unit.isSetExponent() else 1.0,
        unit.getScale() if has_defaults or unit.isSetScale() else 0,
        unit.getMultiplier() if has_defaults or unit.isSetMultiplier() else 1.0,
    )
