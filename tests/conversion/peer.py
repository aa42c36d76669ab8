"""libRoadRunner as the independent solver of source and converted models."""

import libsbml
import numpy as np
import roadrunner

from sbmlmarkov._network.expressions import evaluate
from sbmlmarkov._network.operators import ONE
from sbmlmarkov._sbml.write.document import to_sbml

roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)


def solve(text, network, horizon, points, *, names=None, rtol=1e-8):
    """Each quantity over time, in the units that it has in the network's formulas."""
    names = list(names or network.quantities)
    concentrations = {species.id for species in network.species if not species.is_amount}
    runner = roadrunner.RoadRunner(text)
    runner.integrator.relative_tolerance = rtol
    runner.integrator.absolute_tolerance = 1e-12
    runner.integrator.maximum_num_steps = 200_000
    runner.integrator.maximum_time_step = horizon / points
    columns = ["time", *(f"[{name}]" if name in concentrations else name for name in names)]
    return dict(
        zip(names, np.array(runner.simulate(0, horizon, points, columns)).T[1:], strict=True)
    )


def solve_in_source_units(network, counted, horizon, points):
    found = solve(to_sbml(network), network, horizon, points)
    return {name: found[name] / evaluate(counted.scales.get(name, ONE), found) for name in found}


def unit_warnings(text):
    """The codes of libSBML's warnings about units."""
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    faults = map(document.getError, range(document.getNumErrors()))
    kinds = (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_MODELING_PRACTICE)
    codes = {fault.getErrorId() for fault in faults if fault.getCategory() in kinds}
    # A parameter without units gets two more codes if it is global and in Level 3.
    return codes - {20702, 99508} if 80701 in codes else codes


def consistency_errors(text):
    document = libsbml.readSBMLFromString(text)
    # These two give only warnings, slowly.
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, False)
    document.setConsistencyChecks(libsbml.LIBSBML_CAT_MODELING_PRACTICE, False)
    document.checkConsistency()
    faults = map(document.getError, range(document.getNumErrors()))
    return [fault.getMessage() for fault in faults if fault.isError() or fault.isFatal()]
