"""Other simulators. Each takes a converted model and returns `run(t_end, runs, names)`, which gives
the final counts as (run, name). Loading and compiling are done before that."""

import importlib
import os
import sys
import tempfile
import warnings
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

import sbmlmarkov
from sbmlmarkov._export.formats.plain_network import plain_network
from sbmlmarkov._export.formats.request import ExportRequest
from sbmlmarkov._export.portable import portable_network
from sbmlmarkov._network.values import initial_values
from sbmlmarkov._simulation.methods.partitions import promoter_reactions
from tests.helpers import sbml


def import_all():
    """For a process that will fork once for each tool."""
    for name in ("roadrunner", "basico", "bngsim", "gillespy2"):
        importlib.import_module(name)


def starting_as_written(model):
    """The files start each promoter in its most probable state, so our runs must too."""
    conversion, written = model._conversion, portable_network(model._conversion)
    network = conversion.counted.network
    chains = tuple(replace(chain, starts_stationary=False) for chain in network.chains)
    network = replace(network, chains=chains, species=written.species)
    counted = replace(conversion.counted, network=network)
    return sbmlmarkov.MarkovModel(replace(conversion, counted=counted))


def _spelt(name, known):
    """The id as it is, or as a format or its reader renames one that is reserved."""
    return next(n for n in (name, f"{name}_", f"x{name}", f"_ant_{name}") if n in known)


def _runner(text):
    import roadrunner

    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)

    def loaded(seed):
        runner = roadrunner.RoadRunner(text)
        runner.integrator = "gillespie"
        runner.integrator.seed = seed
        runner.integrator.variable_step_size = False
        return runner

    first = loaded(1)
    known = set(first.keys())

    def run(t_end, runs, names):
        names, finals = [_spelt(name, known) for name in names], []
        for seed in range(runs):
            # No kind of reset makes an event near time 0 fire again.
            runner = loaded(seed + 1) if "<event " in text else first
            runner.reset()
            finals.append(np.array(runner.simulate(0, t_end, 2, list(names)))[-1])
        return np.array(finals)

    return run


def roadrunner_ssa(model):
    return _runner(model.to_sbml())


def roadrunner_ssa_from_antimony(model):
    return _runner(sbml(model.export("antimony")))


def _file(folder, name, text):
    Path(folder, name).write_text(text, encoding="utf-8")
    return str(Path(folder, name))


def _bngsim(name, text):
    import bngsim

    with tempfile.TemporaryDirectory() as folder:
        loaded = bngsim.Model.load(_file(folder, name, text))
    start = cache(lambda: bngsim.Simulator(loaded, method="ssa"))

    def run(t_end, runs, names):
        simulator = start()
        known = [species.removesuffix("()") for species in loaded.species_names]
        finals = []
        for seed in range(runs):
            loaded.reset()
            finals.append(np.array(simulator.run((0, t_end), 2, seed=seed + 1).species)[-1])
        return np.array(finals)[:, [known.index(_spelt(name, known)) for name in names]]

    return run


def bngsim_ssa(model):
    """From SBML, bngsim reports each count over the size of its compartment."""
    network, run = portable_network(model._conversion), _bngsim("model.xml", model.to_sbml())
    values = initial_values(network)
    sizes = {species.id: values[species.compartment] for species in network.species}
    return lambda t_end, runs, names: run(t_end, runs, names) * [sizes[name] for name in names]


def bngsim_ssa_from_net(model):
    return _bngsim("model.net", model.export("bionetgen", omit_readouts=True))


def _copasi(model, method, prepare=lambda loaded, task: None):
    """Through the task itself, since basico's own call costs milliseconds."""
    import basico

    loaded = basico.load_model_from_string(model.to_sbml())
    species = {each.getSBMLId(): each for each in loaded.getModel().getMetabolites()}
    task = loaded.getTask("Time-Course")
    task.setMethodType(getattr(basico.COPASI.CTaskEnum, method))
    task.getMethod().getParameter("Max Internal Steps").setValue(2**31 - 1)
    task.getMethod().getParameter("Use Random Seed").setValue(True)
    prepare(loaded, task)

    def run(t_end, runs, names):
        task.getProblem().setDuration(t_end)
        task.getProblem().setStepNumber(1)
        finals = []
        for seed in range(runs):
            task.getMethod().getParameter("Random Seed").setValue(seed + 1)
            assert task.process(True), basico.COPASI.CCopasiMessage.getAllMessageText()
            series = task.getTimeSeries()
            keys = [series.getKey(column) for column in range(series.getNumVariables())]
            finals.append([series.getData(1, keys.index(species[n].getKey())) for n in names])
        return np.array(finals)

    return run


def copasi_ssa(model):
    return _copasi(model, "Method_directMethod")


def copasi_integrating_ssa(model):
    """Unlike the direct method, this follows rate rules and hazards that change with time."""

    def prepare(loaded, task):
        task.getMethod().getParameter("Partitioning Strategy").setValue("All Reactions Stochastic")

    return _copasi(model, "Method_hybridODE45", prepare)


def copasi_next_reaction(model):
    return _copasi(model, "Method_stochastic")


def copasi_linear_noise(model):
    """The stationary covariances in molecules, by pairs of ids."""
    import basico

    loaded = basico.load_model_from_string(model.to_sbml())
    basico.run_lna(model=loaded)
    matrix = basico.get_lna_covariance_matrix(model=loaded)
    ids = {each.getObjectName(): each.getSBMLId() for each in loaded.getModel().getMetabolites()}
    return {(ids[a], ids[b]): matrix.loc[a, b] for a in matrix.index for b in matrix.columns}


def _gillespy2(model):
    import gillespy2

    # It compiles with the `scons` that it finds on the path.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    with warnings.catch_warnings(action="ignore"):
        text = model.export("stochkit", omit_readouts=True)
    with tempfile.TemporaryDirectory() as folder:
        document = gillespy2.StochMLDocument.from_file(_file(folder, "model.xml", text))
    return gillespy2, document.to_model("model")


def gillespy2_ssa(model):
    gillespy2, loaded = _gillespy2(model)
    return _gillespy2_run(gillespy2.SSACSolver(model=loaded))


def gillespy2_plain_ssa(model):
    """In Python, which spares a compile."""
    gillespy2, loaded = _gillespy2(model)
    return _gillespy2_run(gillespy2.NumPySSASolver(model=loaded))


def _gillespy2_run(solver):
    def run(t_end, runs, names):
        solver.model.timespan(np.array([0, t_end]))
        results = solver.run(number_of_trajectories=runs, seed=1)
        return np.array([[result[_spelt(n, result)][-1] for n in names] for result in results])

    return run


def copasi_hybrid(model):
    """RK-45, with every reaction but the promoters' transitions in its deterministic part."""
    import COPASI

    switching = promoter_reactions(model._converted)

    def prepare(loaded, task):
        task.getMethod().getParameter("Partitioning Strategy").setValue("User specified Partition")
        flowing = task.getMethod().getGroup("Deterministic Reactions")
        for reaction in loaded.getModel().getReactions():
            if reaction.getSBMLId() not in switching:
                flowing.addParameter("Reaction", COPASI.CCopasiParameter.Type_CN)
                flowing.getParameter(flowing.size() - 1).setCNValue(reaction.getCN())

    return _copasi(model, "Method_hybridODE45", prepare)


def gillespy2_hybrid(model):
    gillespy2, loaded = _gillespy2(model)
    states = {state for promoter in model.promoters for state in promoter.states}
    for name, species in loaded.listOfSpecies.items():
        species.mode = "discrete" if name in states else "continuous"
    return _gillespy2_run(gillespy2.TauHybridCSolver(model=loaded))


def rebop_ssa(model):
    import rebop

    exported = portable_network(model._conversion)
    network = plain_network(
        ExportRequest(exported, "rebop", omit_readouts=True), has_functions=True
    )
    simulator = rebop.Gillespie()
    for step in network.reactions:
        reactants, products = (
            list(Counter(side).elements()) for side in (step.reactants, step.products)
        )
        if step.rate in network.constants:
            rate = network.constants[step.rate]
        else:
            rate = "*".join([f"({network.functions[step.rate]})", *reactants])
        simulator.add_reaction(rate, reactants, products)

    def run(t_end, runs, names):
        options = {"params": dict(network.constants), "var_names": list(names)}
        results = (
            simulator.run(network.counts, t_end, 1, rng=seed, **options) for seed in range(runs)
        )
        return np.array([[result[name].values[-1] for name in names] for result in results])

    return run


def roadrunner_ode(text, t_end, points, names):
    """Amounts as (point, name), with steps too short to pass over a window."""
    import roadrunner

    runner = roadrunner.RoadRunner(text)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-9, 1e-12
    runner.integrator.maximum_time_step = t_end / 2000
    return np.array(runner.simulate(0, t_end, points, list(names)))


def copasi_ode(text, t_end, points, names):
    import basico

    loaded = basico.load_model_from_string(text)
    course = basico.run_time_course(
        duration=t_end,
        intervals=50 * (points - 1),
        use_numbers=True,
        use_sbml_id=True,
        r_tol=1e-9,
        model=loaded,
    )
    return course[list(names)].to_numpy()[::50] / loaded.getModel().getQuantity2NumberFactor()
