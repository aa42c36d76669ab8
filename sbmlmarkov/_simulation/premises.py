"""Warning, after a simulation, that its runs broke an assumption of the method or conversion."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from .._conversion.promoter import Promoter
from .._conversion.response.curves import ResponseCurve
from .._detection.regulation import Regulation, regulator_name
from .._equations.fast_pairs.groups import Group
from .._network.operators import TIME
from .._network.valuation import ValuesAt, valuation_of
from .._support.errors import listing
from .methods.averages import stretches
from .methods.separation import SEPARATION, separation_in
from .methods.slow_scale import ABUNDANT
from .problem import Problem
from .results.recording import Recording
from .scenarios import courses_in, scenarios_of
from .settings import SLOW_SCALE, Settings
from .starts.overrides import overrides_of

_MOST_RUNS = 64
_MOST_TIMES = 20
_MOST_LEVELS = 60  # in a stretch; each takes a stationary distribution
_FEWEST_POINTS = 20  # a coarser grid could miss what a regulator does
_ABSENT, _SCARCE = 0.05, 10  # molecules
_OFTEN = 0.2  # of the samples
_TOLERANCES = 5
_NEGLIGIBLE = 1e-3  # of the highest rate in the run


def premise_warnings(
    problem: Problem,
    settings: Settings,
    recording: Recording,
    abundant: Collection[str] = (),
    held: Sequence[Group] = (),
) -> list[str]:
    """A warning for each broken assumption. `abundant` species were assumed to be numerous."""
    if settings.watcher is not None:  # a check that runs many variants, and judges them itself
        return []
    broken = method_warnings(problem, settings, recording, abundant, held)
    return [*broken, *_calibration_warnings(problem, settings, recording)]


def method_warnings(
    problem: Problem,
    settings: Settings,
    recording: Recording,
    abundant: Collection[str],
    held: Sequence[Group],
) -> list[str]:
    """Those of the warnings that are about what the method lets flow, or holds at equilibrium."""
    scarce = _scarce_flow_warnings(recording, abundant)
    return [*scarce, *_slow_pair_warnings(problem, settings, recording, held)]


def _scarce_flow_warnings(recording: Recording, abundant: Collection[str]) -> list[str]:
    fewest, remedy = _SCARCE, "Name them among the discrete species, or use ssa."
    if recording.method == SLOW_SCALE:
        fewest, remedy = int(ABUNDANT / 100), "Use ssa."

    def is_scarce(name: str) -> bool:
        counts = recording.held_amount(name)[:_MOST_RUNS, min(len(recording.time) - 1, 1) :]
        return bool(np.mean((counts > _ABSENT) & (counts < fewest)) > _OFTEN)

    if not (scarce := list(filter(is_scarce, abundant))):
        return []
    return [
        f"{listing(scarce)} flowed, but often had fewer than {fewest:,} molecules in these runs, "
        f"so noise is missing. {remedy}"
    ]


def _slow_pair_warnings(
    problem: Problem, settings: Settings, recording: Recording, held: Sequence[Group]
) -> list[str]:
    """A warning if held pairs are not fast where the runs went and the pilot run did not."""
    if not held:
        return []
    levels, separation = _SampledLevels(recording), separation_in(problem.network)
    # With half of the limit, chance does not warn of a pair that was just fast enough.
    given = levels, settings.duration, SEPARATION / 2
    faults = [
        f"{listing(map(str, group.pairs), 2)} ({fault})"
        for group in held
        if (fault := separation.fault(group, *given) or separation.net_flux_fault(group, *given))
    ]
    return [
        f"Pairs were held at equilibrium, but are not fast enough for that in these runs: "
        f"{listing(faults, 3)}. The results may be wrong. Use ssa."
    ] * bool(faults)


class _SampledLevels(dict[str, np.ndarray]):
    """Each quantity in some samples of the first runs, as one array in the order of time."""

    def __init__(self, recording: Recording) -> None:
        self._columns, count = recording.columns, len(recording.time)
        self._points = np.arange(count - 1, min(count - 1, 1) - 1, -1 - count // _MOST_TIMES)[::-1]
        runs = min(len(self._columns[next(iter(recording.units))]), _MOST_RUNS)
        self[TIME.name] = recording.time[self._points].repeat(runs)

    def __missing__(self, name: str) -> np.ndarray:
        return self.setdefault(name, self._columns[name][:_MOST_RUNS, self._points].T.ravel())


def _calibration_warnings(problem: Problem, settings: Settings, recording: Recording) -> list[str]:
    """A warning if regulators left their calibrated range, and a rate of synthesis went wrong."""
    conversion = problem.conversion
    if conversion is None or not any(p.fitted_range for p in conversion.promoters):
        return []
    scenario, tolerance = scenarios_of(problem, settings)[0], conversion.options.tolerance
    source = valuation_of(conversion.source, overrides=overrides_of(problem, settings).in_force)
    curves = cache(lambda: conversion.curves(scenario.overrides))

    def recorded(name: str) -> np.ndarray:
        return recording.time if name == TIME.name else recording.in_source_units(name)[:_MOST_RUNS]

    courses: list[Callable[[str], Any]] = [recorded]
    if settings.points < _FEWEST_POINTS:
        courses.append(courses_in(problem, scenario).__getitem__)
    faults: dict[str, str] = {}
    for promoter, regulation in zip(conversion.promoters, conversion.regulations, strict=True):
        if not (promoter.fitted_range and promoter.calibrated):
            continue
        leaves = source.leaves(output.term for output in regulation.outputs)
        differing = [n for n in leaves if n in source.varying or np.ndim(source.initial[n])]
        for course in courses:
            levels = {name: course(name) for name in (TIME.name, *differing)}
            violation, is_above = _range_violation(promoter, regulation, source.at(levels))
            if not violation:
                continue
            if rates := _worst_rate_error(curves()[promoter.id], levels, tolerance, is_above):
                faults.setdefault(promoter.id, f"{promoter.id} ({violation}, and {rates})")
    if not faults:
        return []
    return [
        "Regulators left the range for which their promoters were calibrated: "
        f"{listing(faults.values(), 3)}. Convert with the concerted scheme, which is exact at "
        "every level, or put these values into the source model and convert again."
    ]


def _range_violation(
    promoter: Promoter, regulation: Regulation, point: ValuesAt
) -> tuple[str, bool]:
    """A clause on a regulator outside its calibrated range, or "", and whether it was above."""
    regulators = {r for group in regulation.groups for w in group.weights for r, _ in w.powers}
    violation = ""
    for regulator in sorted(regulators, key=regulator_name):
        low, high = promoter.fitted_range.get(name := regulator_name(regulator), (0.0, np.inf))
        level = np.asarray(point.evaluate(regulator.expression))
        if level.max() > high:
            return f"{name} reached {level.max():.3g}, above {high:.3g}", True
        if (below := level[(level > 0) & (level < low)]).size:
            violation = f"{name} fell to {below.min():.3g}, below {low:.3g}"
    return violation, False


def _worst_rate_error(
    curve: ResponseCurve, levels: Mapping[str, Any], tolerance: float, is_above: bool
) -> str:
    """A clause on the mean rate of synthesis where it is most wrong, or "" if that is harmless.

    A regulator that dies away leaves any range, but by then its gene makes next to nothing.
    """
    shape = np.broadcast_shapes((1, 1), *map(np.shape, levels.values()))
    means = []
    for stretch in stretches(shape[1]):
        flat = {n: np.broadcast_to(level, shape)[:, stretch].ravel() for n, level in levels.items()}
        picks = np.random.default_rng(0).permutation(len(flat[TIME.name]))[:_MOST_LEVELS]
        responses = curve.responses({name: level[picks] for name, level in flat.items()})
        means.append(np.mean(next(iter(responses.values())), axis=1))
    found, wanted, size = np.transpose(means)
    gaps = np.abs(found - wanted)
    matters = gaps > _TOLERANCES * tolerance * size
    matters &= gaps > (1e-10 if is_above else _NEGLIGIBLE) * size.max()
    if not matters.any():
        return ""
    worst = np.argmax(np.where(matters, gaps / np.maximum(size, 1e-300), 0.0))
    return f"the rate was {found[worst]:.3g} for the source's {wanted[worst]:.3g}"
