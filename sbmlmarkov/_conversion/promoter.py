"""A converted promoter, as users see it."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._detection.regulation import regulator_name
from .._support.errors import SbmlMarkovError, listing, suggestion
from .._support.html import html_summary
from .._support.json_data import plain
from .pacing.pace import PacedDesign
from .response.curves import Levels, ResponseCurve

if TYPE_CHECKING:
    import networkx

_WIDEST_RANGE = 1e6  # a regulator that decays to nothing visits any number of decades


class DoseResponse(NamedTuple):
    """Stationary rates of synthesis at each level, in the units of the source's law."""

    levels: np.ndarray
    converted: np.ndarray
    source: np.ndarray


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Promoter:
    """The Markov chain that stands for one gene's regulation.

    Wherever a method takes `levels`, they map ids to values in the source model's units, and
    whatever is left out has its initial value.
    """

    id: str
    sources: tuple[str, ...]  # the reactions, or variables of rate rules, that it replaces
    products: tuple[str, ...]
    regulators: Mapping[str, str]  # by id: "activates", "represses" or "mixed"
    logic: str
    sites: Mapping[str, float]  # by regulator
    states: tuple[str, ...]  # species of the converted model
    activities: tuple[float, ...]  # of each state, as a share of the highest
    scheme: str
    elementary: bool  # whether all its reactions are mass action of order 2 or less
    switching_rate: float | None  # None for a chain that states its own rates
    switching_rate_origin: str
    switching_rate_id: str  # the parameter to override
    # Of the main product, along the source's solution. NaN where the gene never switches there.
    mean_molecules: float
    burst_size: float  # in molecules
    burst_frequency: float  # in a unit of time, of all copies together
    added_cv: float  # the CV that the product would have from this promoter alone
    copies: int
    sequestration: bool
    calibrated: bool  # whether it is built to follow the source's curve, not to the user's design
    curve_error: float  # the largest relative error of the stationary rate
    curve_distance: float  # the largest gap, as a share of the source's highest rate
    fitted_range: Mapping[str, tuple[float, float]]  # for regulators whose curve holds only there
    evidence: tuple[str, ...]
    notes: tuple[str, ...]
    _separation: float  # the option `separation` that would give it as much noise
    _memory: float  # its activity's correlation time, as `PacedDesign.memory`
    _curve: ResponseCurve
    _samples: Mapping[str, np.ndarray]  # the levels at which the curve was checked

    @property
    def chains(self) -> tuple[tuple[str, ...], ...]:
        """The `states` of each of its chains. A compact promoter is in one state of each.

        There the activity of a state is the mean over the other chains, `rate_matrix` has a block
        for each chain, and each chain's part of `stationary_distribution` adds up to 1.
        """
        return tuple(chain.states for chain in self._curve.chains)

    def __repr__(self) -> str:
        chains = f" in {len(self.chains)} chains" * (len(self.chains) > 1)
        inputs = f" by {listing(self.regulators)}" if self.regulators else ""
        return (
            f"<Promoter {self.id}: {self.logic}{inputs}, {len(self.states)} states{chains}, "
            f"curve error {self.curve_error:.2%}>"
        )

    def _repr_html_(self) -> str:
        rows = ((state, f"{a:.3g}") for state, a in zip(self.states, self.activities, strict=True))
        swept = self._swept_regulators()

        def draw(ax: Any) -> None:
            response = self.dose_response(swept[0], levels=self._middle_levels(swept[0]))
            ax.semilogx(response.levels, response.source, color="grey", linewidth=4, label="source")
            ax.semilogx(response.levels, response.converted, label="promoter")
            ax.set(xlabel=swept[0], ylabel="rate of synthesis")
            ax.legend(frameon=False)

        return html_summary(repr(self)[1:-1], ("state", "activity"), rows, draw if swept else None)

    def rate_matrix(self, levels: Mapping[str, float] | None = None) -> np.ndarray:
        """The matrix Q with `dp/dt = Q @ p`, so `Q[i, j]` is the rate from state j to state i."""
        rates = self._curve.rates(self._scalar_levels(levels))
        return rates.T - np.diag(rates.sum(axis=1))

    def stationary_distribution(self, levels: Mapping[str, float] | None = None) -> np.ndarray:
        """The probability of each of `states` in the long run, with the levels held fixed."""
        return self._curve.stationary(self._scalar_levels(levels))

    def dose_response(
        self,
        regulator: str,
        values: ArrayLike | None = None,
        *,
        levels: Mapping[str, float] | None = None,
        product: str | None = None,
    ) -> DoseResponse:
        """The stationary rate of synthesis against one regulator, converted and in the source.

        By default `values` span the range over which the curve was checked.
        """
        if values is None:
            swept = self._samples.get(self._checked_input(regulator), np.zeros(0))
            swept = swept[swept > 0]
            if not swept.size:
                raise SbmlMarkovError(
                    f"No range of {regulator} is known. Give its values.", element=regulator
                )
            values = np.geomspace(max(swept.min(), swept.max() / _WIDEST_RANGE), swept.max(), 200)
        doses = _finite_levels(self._checked_input(regulator), values)
        responses = self._curve.responses(self._scalar_levels(levels) | {regulator: doses})
        product = product or next((name for name in self.products if name in responses), "")
        if product not in responses:
            raise SbmlMarkovError(
                f"The promoter {self.id} does not make {product!r}. It makes {listing(responses)}.",
                element=product,
            )
        return DoseResponse(doses, *responses[product][:2])

    def hill_coefficient(
        self, regulator: str, *, levels: Mapping[str, float] | None = None
    ) -> tuple[float, float]:
        """The effective Hill coefficients of the converted and of the source's curve.

        Each is ln 81 / ln(EC90 / EC10), or NaN for a curve that is flat.
        """
        middle = np.median(self.dose_response(regulator, levels=levels).levels)
        doses = middle * np.concatenate([[1e-12], np.geomspace(1e-8, 1e8, 2000), [1e12]])
        _, converted, source = self.dose_response(regulator, doses, levels=levels)
        return _hill_coefficient(doses, converted), _hill_coefficient(doses, source)

    def state_graph(self, levels: Mapping[str, float] | None = None) -> "networkx.DiGraph":
        """The chain as a graph: nodes have an `activity`, and edges a `rate` and its `formula`."""
        import networkx

        graph = networkx.DiGraph(name=self.id)
        for state, activity in zip(self.states, self.activities, strict=True):
            graph.add_node(state, activity=activity)
        rates = self._curve.rates(self._scalar_levels(levels))
        formulas: dict[tuple[int, int], list[str]] = {}
        for origin, target, rate in self._curve.transitions:
            formulas.setdefault((origin, target), []).append(str(rate))
        for (origin, target), terms in formulas.items():
            rate, formula = float(rates[origin, target]), " + ".join(terms)
            graph.add_edge(self.states[origin], self.states[target], rate=rate, formula=formula)
        return graph

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, in which a number that is not finite is None."""
        entries = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        if len(self.chains) > 1:
            entries["chains"] = self.chains
        if not self.calibrated:
            coefficients = entries["hill_coefficients"] = {}
            for name in self._swept_regulators():
                converted, source = self.hill_coefficient(name, levels=self._middle_levels(name))
                coefficients[name] = {"converted": converted, "source": source}
        return plain(entries)

    def _swept_regulators(self) -> list[str]:
        """The regulators for which the curve was checked at some positive level."""
        return [name for name in self.regulators if np.any(self._samples.get(name, 0.0) > 0)]

    def _middle_levels(self, regulator: str) -> dict[str, float]:
        """Mid-range levels of the other regulators, at which none hides this one's effect."""
        others = (n for n in self.regulators if n != regulator and len(self._samples.get(n, ())))
        return {name: float(np.median(self._samples[name])) for name in others}

    def _scalar_levels(self, levels: Mapping[str, float] | None) -> dict[str, Any]:
        """Check that the user's levels are single numbers, for ids that the curve reads."""
        single = {
            self._checked_input(name): _finite_levels(name, value)
            for name, value in (levels or {}).items()
        }
        for name, value in single.items():
            if value.ndim:
                raise SbmlMarkovError(
                    f"The level of {name} must be one number. For many, use dose_response.",
                    element=name,
                )
        return single

    def _checked_input(self, name: str) -> str:
        known = self._curve.inputs()
        if name not in known:
            regulators = listing(self.regulators) or "none"
            hint = suggestion(name, known) or f" Its regulators are {regulators}."
            raise SbmlMarkovError(
                f"The promoter {self.id} does not depend on {name!r}.{hint}", element=name
            )
        return name


def _finite_levels(name: str, values: Any) -> np.ndarray:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    if not np.all(np.isfinite(numbers)):
        raise SbmlMarkovError(
            f"The level of {name} is {values!r}. Give finite numbers.", element=name
        )
    return numbers


def _hill_coefficient(doses: np.ndarray, rates: np.ndarray) -> float:
    """ln 81 / ln(EC90 / EC10) of a curve sampled at rising doses; NaN if it is flat."""
    doses, rates = doses[np.isfinite(rates)], rates[np.isfinite(rates)]
    if not rates.size or abs(rates[-1] - rates[0]) <= 1e-9 * np.abs(rates).max():
        return math.nan
    progress = np.maximum.accumulate((rates - rates[0]) / (rates[-1] - rates[0]))
    low, high = np.interp([0.1, 0.9], progress, np.log(doses))
    return math.log(81) / float(high - low)


def public_promoter(
    paced: PacedDesign, curve: ResponseCurve, samples: Levels, general: set[str]
) -> Promoter:
    """Build the record that users see. `general` has the promoters that are not mass action."""
    design, switching = paced.design, paced.design.switching
    regulation, settings = design.regulation, design.settings
    sites: dict[str, float] = {}
    for subchain in design.subchains:
        for regulator, count in subchain.sites.items():
            total = sites.get(regulator_name(regulator), 0) + count
            sites[regulator_name(regulator)] = total if total % 1 else int(total)
    error, distance = curve.errors(samples)
    has_rate = bool(switching.parameter)
    return Promoter(
        id=regulation.id,
        sources=regulation.producers,
        products=regulation.products,
        regulators=dict(regulation.effects),
        logic=regulation.logic,
        sites=sites,
        states=curve.states,
        activities=curve.activities(samples),
        scheme=design.scheme,
        elementary=regulation.id not in general,
        switching_rate=switching.rate if has_rate else None,
        switching_rate_origin=switching.origin if has_rate else "Its settings state every rate.",
        switching_rate_id=switching.parameter,
        **asdict(paced.bursts),
        copies=design.copies,
        sequestration=settings.sequestration,
        calibrated=not settings.has_architecture,
        curve_error=error,
        curve_distance=distance,
        fitted_range={
            regulator_name(regulator): span for regulator, span in design.valid_ranges.items()
        },
        evidence=regulation.evidence,
        notes=regulation.notes,
        _separation=paced.separation,
        _memory=paced.memory,
        _curve=curve,
        _samples=samples,
    )
