"""Deciding one promoter's states and steps, from what was found and what the user chose."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr

from ..._counting.sizes import SizeParameters
from ..._detection.regulation import Output, Regulation, Regulator
from ..._detection.thresholds import Range, Threshold, thresholds_of
from ..._equations.pilot import Pilot
from ..._network.expressions import Evaluate, evaluator
from ..._network.network import Network, Parameter
from ..._network.products import product
from ..._network.valuation import Valuation
from ..options.records import Options, PromoterSettings
from .architectures import ArchitectureBuilder
from .calibration import calibrated_subchains, without_empty_states
from .subchain import Subchain, UnconvertibleError, check_state_count


@dataclass(frozen=True, slots=True)
class Design:
    """A promoter before its states have ids. Machine i stands for group i of the outputs."""

    found: Regulation  # as the source has it
    regulation: Regulation  # as it is built
    settings: PromoterSettings
    scheme: str
    subchains: tuple[Subchain, ...]
    parameters: tuple[Parameter, ...]
    switching_rate_id: str  # empty where no step has that rate
    ranges: dict[Regulator, Range]  # where each regulator matters
    copies: int
    activities: tuple[dict[tuple[int, ...], Expr], ...]  # of each output, by the machines' states

    @property
    def valid_ranges(self) -> dict[Regulator, Range]:
        """The levels outside which the curve may leave its tolerance."""
        ranges: dict[Regulator, Range] = {}
        for subchain in self.subchains:
            for regulator, (low, high) in subchain.valid_ranges.items():
                other = ranges.get(regulator, (low, high))
                ranges[regulator] = max(low, other[0]), min(high, other[1])
        return ranges


class Designer:
    def __init__(
        self,
        network: Network,
        options: Options,
        pilot: Pilot,
        source: Valuation,
        sizes: SizeParameters,
        taken: set[str],
    ) -> None:
        self.values = dict(source.initial)  # gains the promoters' own parameters
        self.evaluate = evaluator(self.values)
        self._visited = evaluator(pilot.values)
        self._network = network
        self._options = options
        self._sizes = sizes
        self._taken = taken

    def design(
        self, found: Regulation, settings: PromoterSettings, switching_rate: float, copies: int
    ) -> Design:
        builder = ArchitectureBuilder(
            found.id, self._network, self.evaluate, self.values, self._taken
        )
        scheme = settings.scheme or self._options.scheme
        regulation = without_empty_states(found, self.evaluate)
        own = thresholds = self._thresholds(regulation)
        subchains: list[Subchain] = []
        if settings.chain:
            regulation, subchain = builder.explicit(regulation, settings.chain, copies, self._sizes)
            subchains.append(subchain)
        elif settings.rewires:
            merged = {regulator: level for group in own for regulator, level in group.items()}
            regulation = builder.rewired(regulation, settings, merged)
            thresholds = self._thresholds(regulation)

        rate_id = ""
        if regulation.groups:
            rate = builder.parameter("switching_rate", switching_rate, "switching rate")
            rate_id = rate.name
            subchains += calibrated_subchains(
                regulation,
                thresholds,
                rate,
                self.evaluate,
                scheme=scheme,
                tolerance=self._options.tolerance,
            )
        if settings.chromatin:
            regulation, subchain = builder.with_chromatin(regulation, subchains, settings.chromatin)
            subchains.append(subchain)
        states = math.prod(len(subchain.states) for subchain in subchains)
        check_state_count(states)
        if states == 1:
            raise UnconvertibleError(
                "Its regulators have no effect at the model's parameter values. Change those first."
            )

        ranges: dict[Regulator, Range] = {}
        for group in (*own, *thresholds):
            for regulator, threshold in group.items():
                low, high = zip(
                    threshold.range, ranges.get(regulator, threshold.range), strict=True
                )
                ranges[regulator] = min(low), max(high)
        parameters = tuple(builder.parameters)
        joints = list(itertools.product(*(range(len(subchain.states)) for subchain in subchains)))
        activities = tuple(
            {joint: _activity(output, subchains, joint, self.evaluate) for joint in joints}
            for output in regulation.outputs
        )
        return Design(
            found=found,
            regulation=regulation,
            settings=settings,
            scheme=scheme,
            subchains=tuple(subchains),
            parameters=parameters,
            switching_rate_id=rate_id,
            ranges=ranges,
            copies=copies,
            activities=activities,
        )

    def _thresholds(self, regulation: Regulation) -> list[dict[Regulator, Threshold]]:
        return [thresholds_of(group, self.evaluate, self._visited) for group in regulation.groups]


def _activity(
    output: Output, subchains: Sequence[Subchain], joint: tuple[int, ...], evaluate: Evaluate
) -> Expr:
    """An intermediate state takes the lower activity of its ends, which keeps the tails right."""
    candidates = [
        sympy.Add(
            *(
                product(activity, *(share for _, share in parts))
                for parts in itertools.product(*blends)
                if (activity := output.activities.get(tuple(s for s, _ in parts))) is not None
            )
        )
        for blends in itertools.product(
            *(subchains[g].states[joint[g]].ends for g in output.groups)
        )
    ]
    return min(candidates, key=lambda activity: abs(evaluate(activity)))
