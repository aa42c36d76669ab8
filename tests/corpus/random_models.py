"""Small random models in Antimony, with events, rules, volumes, forcing and low counts."""

import random
from dataclasses import dataclass

T_END = 4.0
FAMILY = 5  # models in a row have the same formulas, so that most of them share their kernels


@dataclass(frozen=True)
class RandomModel:
    text: str
    species: tuple[str, ...]
    is_linear: bool  # in the species, so that every method has the means of `mean-field`
    features: frozenset[str]
    options: dict  # of the conversion
    parameters: dict  # of the runs


def random_model(seed):
    return _Author(random.Random(seed // FAMILY), random.Random(f"numbers {seed}")).model()


class _Author:
    def __init__(self, draw, values):
        self.values = values  # `draw` decides the formulas, and this the numbers in them
        self.draw, self.lines, self.constants, self.features = draw, [], {}, set()
        self.is_linear = draw.random() < 0.5
        self.species = ["A", "B", "C", "D"][: draw.randint(2, 4)]
        self.rates = []  # the constants that a run or an event may change

    def model(self):
        draw = self.draw
        self.declare()
        inputs = [self.input(f"u{index}") for index in range(draw.choice([0, 1, 1, 2]))]
        for index, name in enumerate(self.species):
            if index == 0 or draw.random() < 0.5:
                self.gene(name, inputs)
            self.lines.append(f"{name} => ; {self.rate(0.2, 2)} * {name} * cell")
        for _ in range(draw.randint(1, 3)):
            self.reaction(inputs)
        for index in range(draw.choice([0, 0, 1, 1, 2, 3])):
            self.event(f"e{index}", inputs)
        changed = self.values.choice(self.rates) if self.values.random() < 0.3 else None
        options = {"system_size": draw.choice([1, 1, 1, 2.5, 40, None])}
        options |= draw.choice([{}, {}, {"separation": 3}, {"scheme": "concerted"}])
        self.features |= {"switches" for line in self.lines if "piecewise" in line}
        values = (f"{name} = {value}" for name, value in self.constants.items())
        return RandomModel(
            "\n".join([*self.lines, *values]),
            tuple(self.species),
            self.is_linear,
            frozenset(self.features),
            options,
            {changed: self.constants[changed] * self.values.choice([0, 0.1, 3])} if changed else {},
        )

    def number(self, low, high):
        return float(f"{low * (high / low) ** self.values.random():.5g}")

    def constant(self, low, high):
        name = f"k{len(self.constants)}"
        self.constants[name] = self.number(low, high)
        return name

    def rate(self, low, high):
        self.rates.append(self.constant(low, high))
        return self.rates[-1]

    def declare(self):
        draw = self.draw
        size, second = (self.values.choice([1, 1, 0.5, 3]) for _ in range(2))
        self.lines.append(f"compartment cell = {size}, other = {second}")
        if draw.random() < 0.15:
            self.lines.append(f"cell' = {self.constant(0.05, 0.3)} * cell")
            self.features |= {"rate rules", "changing volume"}
        for name in self.species:
            kind = draw.choice(["species", "substanceOnly species"])
            start = self.values.choice([0, 0, 1, 2, 0.5, 7.3, 20])
            self.lines.append(
                f"{kind} {name} in {draw.choice(['cell', 'cell', 'other'])} = {start}"
            )

    def input(self, name):
        """A level that no species affects."""
        start, length, high = self.constant(0.2, 3), self.constant(0.02, 1), self.constant(2, 20)
        signals = [
            f"{high} * (1 + sin({self.constant(0.5, 9)} * time))",
            f"piecewise({high}, time > {start} && time < {start} + {length}, 0)",
            f"piecewise({high}, (time - {start})^2 < {length}^2, 0.5)",
            f"piecewise({high}, time - {start} * floor(time / {start}) < {start} / 3, 1)",
            f"{high} * exp(-((time - {start}) / {length})^2)",
            f"max(0, {high} * time * ({start} + 1 - time))",
        ]
        kind, line = self.draw.choice(
            [
                ("", f"species ${name} in cell = {high}"),
                ("rate rules", f"{name} = 0; {name}' = {high} - {self.constant(0.3, 3)} * {name}"),
                *(("time", f"{name} := {signal}") for signal in signals),
            ]
        )
        self.lines.append(line)
        self.features |= {kind} - {""}
        return name

    def regulator(self, inputs):
        candidates = inputs if self.is_linear else [*inputs, *self.species, *self.species]
        if not candidates:
            inputs.append(self.input("u0"))
        return self.draw.choice(candidates or inputs)

    def gene(self, name, inputs):
        draw, x, y = self.draw, self.regulator(inputs), self.regulator(inputs)
        n, k, other = draw.choice([1, 1, 2, 2, 3, 1.5]), self.constant(1, 12), self.constant(1, 12)
        term = draw.choice(
            [
                f"1 / (1 + ({x} / {k})^{n})",
                f"{x}^{n} / ({k}^{n} + {x}^{n})",
                f"(0.1 + {x}^{n} / ({k}^{n} + {x}^{n}))",
                f"{x} / ({k} + {x}) / (1 + ({y} / {other})^2)",
                f"{x} / {k} / (1 + {x} / {k} + {y} / {other})",
            ]
        )
        if draw.random() < 0.25:
            self.lines.append(f"active_{name} := {term}")
            term = f"active_{name}"
        burst = draw.choice(["", "", "", "2", "2.5", "0.4"])
        volume = draw.choice(["", " * cell"])
        law = f"{self.rate(2, 30)} * {term}{volume}"
        self.lines.append(f"transcription_{name}: => {burst} {name}; {law}")

    def reaction(self, inputs):
        a, b = self.draw.sample(self.species, 2)
        k, other = self.rate(0.1, 2), self.constant(0.3, 5)
        forms = [
            f"{a} => {b}; {k} * {a}",
            f"{a} -> {b}; {k} * {a} - {other} * {b}",
            f"{a} => {a} + {b}; 0.2 * {k} * {a}",
            f"{a} => 0.3 {b}; {k} * {a}",
            f"=> {a} + {b}; {k} * {other}",
            *(f"{a} => {b}; 0.2 * {k} * {a} * {u}" for u in inputs),
            *(f"=> {a}; piecewise(9 * {k}, {u} > 1 && {u} < 1.6, 0)" for u in inputs),
        ]
        nonlinear = [
            f"2 {a} => {b}; 0.2 * {k} * {a}^2",
            f"2 {a} -> {b}; 0.2 * {k} * {a}^2 - {other} * {b}",
            f"{a} + {b} => ; 0.2 * {k} * {a} * {b}",
            f"{a} => {b}; 5 * {k} * {a} / ({other} + {a})",
            f"{a} => ; {k} * {a} + 3 * {a} / ({other} + {a})",
            f"{a} -> {b}; 5 * {k} * ({a} - {b}) / ({other} + {a} + {b})",
            f"=> {a}; piecewise({k}, {b} > 3.7, {other})",
            f"=> {a}; {k} * {a} * (1 - {a} / 14.5)",
            f"{a} => ; {k} * {a}^1.5",
        ]
        self.lines.append(self.draw.choice(forms if self.is_linear else forms + 2 * nonlinear))

    def event(self, name, inputs):
        draw, (a, b) = self.draw, self.draw.sample(self.species, 2)
        when, level = self.constant(0.3, 3.5), self.constant(1.1, 9)
        triggers = [
            f"time >= {when}",
            f"time * (2 * {when} - time) > {when}^2 - 1e-3",
            f"sin({self.constant(2, 7)} * time) > 0.9",
            *(f"{u} > {level}" for u in inputs),
            *([] if self.is_linear else [f"{a} > {level}", f"{b} < {level} && time > {when}"]),
        ]
        effects = [
            f"{a} = {self.number(1, 30)}",
            f"{a} = {a} + {draw.choice([1, 5, 2.5])}",
            f"{a} = {a} / 2, {b} = {b} / 2",
            f"{a} = 0.1 * {a} + 2",
            f"{a} = 0.7 * {a}, {b} = {b} + 0.3 * {a}",
            f"{draw.choice(self.rates)} = {self.number(0.1, 2)}",
            "cell = cell / 2",
        ]
        delay = draw.choice(["", "", "", f"{self.number(0.05, 1)} after "])
        flags = f", priority = {name[1:]}, fromTrigger = {draw.choice(['true', 'false'])}"
        effect = draw.choice(effects)
        self.lines.append(f"{name}: at {delay}({draw.choice(triggers)}){flags}: {effect}")
        self.features |= {"events", *["changing volume"] * effect.startswith("cell")}
