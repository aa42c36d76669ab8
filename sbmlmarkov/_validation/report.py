"""What validation returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from .._network.names import Names
from .._support.display import renaming
from .._support.errors import UnknownIdError, listing, suggestion
from .._support.html import html_summary
from .._support.json_data import plain

CheckStatus = Literal["passed", "failed", "finding", "not run"]
Question = Literal["conversion", "noise", "switching", "methods", "exact", "study"]

UNDER_NOISE = "under noise"

QUESTIONS: Mapping[Question, str] = {
    "conversion": "Is the conversion right?",
    "noise": "Does the behaviour survive the noise?",
    "switching": "What does finite switching change?",
    "methods": "Which cheap method can stand in for SSA?",
    "exact": "Do the simulators agree with the exact solution?",
    "study": "Further studies",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Check:
    """One comparison. Only a check of the conversion can fail; a finding is about the model."""

    name: str
    question: Question
    status: CheckStatus
    summary: str
    values: Mapping[str, Any] = field(default_factory=dict)  # what was measured
    table: Sequence[Mapping[str, Any]] = ()  # the same in detail; every row has the same keys

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", plain(self.values))
        object.__setattr__(self, "table", tuple(plain(self.table)))

    @property
    def passed(self) -> bool | None:
        """None for a finding, and for a check that did not run."""
        return {"passed": True, "failed": False}.get(self.status)

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, in which a number that is not finite is None."""
        names = ("name", "question", "status", "passed", "summary", "values", "table")
        return {name: plain(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        return f"<Check {self.name}: {self.status}. {self.summary}>"

    def _repr_html_(self) -> str:
        return html_summary(f"{self.name}: {self.status}. {self.summary}", *cells(self.table))


@dataclass(frozen=True, repr=False, kw_only=True)
class Report:
    """Checks in the order of their questions. `report[name]` is one of them."""

    checks: tuple[Check, ...]
    seed: int
    t_end: float
    recommended_method: str | None = None  # the cheapest that passes; None if none was compared
    reference_method: str = "ssa"  # what they are compared with: "slow-scale" where SSA is too slow
    sampled_promoters: tuple[str, ...] = ()  # those that were simulated, if the model was too large
    _plot_data: Any = field(default=None, compare=False)  # what report.html draws
    _names: Names = field(default_factory=Names, compare=False)

    @property
    def passed(self) -> bool:
        """Whether the conversion is right, as far as it was checked."""
        return all(check.status != "failed" for check in self.checks)

    @property
    def summary(self) -> str:
        """Sentences on whether the equations are right and the behaviour survives the noise."""

        def named(status: CheckStatus) -> str:
            own = (c for c in self.checks if c.question == "conversion" and c.status == status)
            return listing(check.name for check in own)

        notes = f"{self._sample_sentence()} {self._noise_sentences()}"
        if not self.passed:
            failed = named("failed")
            return f"The conversion does not reproduce the source. Failed: {failed}.{notes}"
        rest = {"See the findings": named("finding"), "Not checked": named("not run")}
        doubts = "".join(f" {title}: {names}." for title, names in rest.items() if names)
        if doubts:
            verdict = f"No fault was found in the equations.{doubts}"
        elif self._under_noise == "kept":
            verdict = "The conversion reproduces the source. Its equations are right."
        else:
            verdict = "The equations are right."
        return verdict + notes + self._method_sentences()

    def _sample_sentence(self) -> str:
        return (
            f" The model is large, so what was simulated is a sample of "
            f"{len(self.sampled_promoters):,} genes ({listing(self.sampled_promoters, 3)}), with "
            "all that acts on them."
        ) * bool(self.sampled_promoters)

    def _method_sentences(self) -> str:
        method, title = self.recommended_method, reference_title(self.reference_method)
        caveat = f" SSA is too slow, so the reference is {title}, an approximation of it."
        caveat *= self.reference_method != "ssa"
        if method == self.reference_method:
            return f"{caveat} No cheaper method was shown to stand in for {method}."
        if method:
            return f"{caveat} The cheapest method that stands in for {title} is {method}."
        if any(c.question == "methods" and c.status == "not run" for c in self.checks):
            return f"{caveat} No method could be compared with {title}."
        return ""

    @property
    def _under_noise(self) -> str:
        """The verdict of the check under noise: "kept", "lost", "unclear" or "not checked"."""
        verdicts = (c.values.get("verdict") for c in self.checks if c.name == UNDER_NOISE)
        return next(verdicts, None) or "not checked"

    def _noise_sentences(self) -> str:
        if self._under_noise == "not checked":
            reasons = "".join(f" {c.summary}" for c in self.checks if c.name == UNDER_NOISE)
            return f"Whether the behaviour survives the noise was not checked.{reasons}"
        values = self[UNDER_NOISE].values
        if values["idle"]:
            return (
                "No gene makes anything, in the source or under noise, so there is no behaviour to "
                "lose. Set the model's inputs to see one."
            )
        caveat = "" if values["method"] == "ssa" else f" that {values['method']} simulates"
        if values["averaged"]:
            caveat += f", without that of the promoters {listing(values['averaged'], 3)}"
        return {
            "kept": f"The behaviour survives the noise{caveat}.",
            "unclear": f"The behaviour may be lost under noise: {values['finding']}.",
            "lost": f"The behaviour is lost under noise: {values['finding']}. {values['advice']}",
        }[self._under_noise]

    def __getitem__(self, name: str) -> Check:
        known = {check.name: check for check in self.checks}
        if name not in known:
            hint = suggestion(name, known) or f" It has {listing(known, 20)}."
            raise UnknownIdError(f"The report has no check {name!r}.{hint}", element=name)
        return known[name]

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, in which a number that is not finite is None."""
        names: tuple[str, ...]
        names = ("passed", "summary", "seed", "t_end", "recommended_method", "reference_method")
        names += ("sampled_promoters",) * bool(self.sampled_promoters)
        checks = [check.to_dict() for check in self.checks]
        return {name: plain(getattr(self, name)) for name in names} | {"checks": checks}

    def __repr__(self) -> str:
        lines = (f"  {check.status:8} {check.name}: {check.summary}" for check in self.checks)
        return self._names.in_text("\n".join([f"<Report: {self.summary}", *lines]) + ">")

    def _repr_html_(self) -> str:
        rows = ((check.name, check.status, check.summary) for check in self.checks)
        with renaming(self._names.in_text):
            return html_summary(self.summary, ("check", "status", "result"), rows)


def reference_title(method: str) -> str:
    """What sentences call the method that others are compared with."""
    return "SSA" if method == "ssa" else method


def cells(table: Sequence[Mapping[str, Any]]) -> tuple[list[str], list[list[str]]]:
    """A check's table as a header and rows of text."""
    header = [key.replace("_", " ") for key in table[0]] if table else []
    return header, [[as_text(value) for value in row.values()] for row in table]


def as_text(value: object) -> str:
    """A value of a table as a person reads it, with numbers rounded."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e7 else f"{value:.3g}"
    return "-" if value is None else str(value)
