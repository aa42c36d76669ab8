"""How much of a protein's noise is intrinsic, how much extrinsic, and how much from division?"""

import numpy as np

import sbmlmarkov

# A stable protein in a cell that divides once in each unit of time.
GENE = """
    species P = 0, $A = 50
    make: -> P; v * A / (K + A)
    v = 60; K = 50; divisions = 0
    at time >= divisions + 1: P = P / 2, divisions = divisions + 1
"""
CELLS, SWITCHING, SPREAD = 200_000, 10, 0.15
model = sbmlmarkov.convert(GENE, system_size=1, switching_rate=SWITCHING)

# Cells differ in their rate of synthesis. Each has two reporters: runs with that same rate.
rates = 60 * np.random.default_rng(1).gamma(SPREAD**-2, SPREAD**2, CELLS)
mothers = model.simulate("ssa", times=[19.999999], parameters={"v": rates}, seed=1)
other = model.simulate("ssa", times=[20], parameters={"v": rates}, seed=2)["P"][:, 0]
# Each mother divides twice over, with other random numbers.
newborn, again = (
    model.simulate("ssa", times=[20], start=mothers.final_state, seed=seed)["P"][:, 0]
    for seed in (3, 4)
)

# Each part of the variance at birth is the mean of one number for each cell. An earlier division
# adds a quarter of what the next one does, so all of them add 4/3 of the last.
division = 4 / 3 * (newborn - again) ** 2 / 2
parts = {
    "intrinsic": (newborn - other) ** 2 / 2 - division,
    "extrinsic": (newborn - newborn.mean()) * (other - other.mean()),
    "division": division,
}

# The closed form. The gene is on for half of the time, and forgets its state at twice the
# switching rate. `on_time` is the variance of its time on, halved at each division since.
mean, forgets = 60 / 2, 2 * SWITCHING
in_a_cycle = (forgets - 1 + np.exp(-forgets)) / (2 * forgets**2)
across_cycles = np.expm1(-forgets) ** 2 / (4 * forgets**2) / (1 - np.exp(-forgets) / 2)
on_time = (in_a_cycle + across_cycles) / 3
exact = {
    "intrinsic": mean / 3 + 60**2 * (1 + SPREAD**2) * on_time,
    "extrinsic": (mean * SPREAD) ** 2,
    "division": 2 * mean / 3,
}

print(f"A newborn cell has {newborn.mean():.1f} molecules, with a variance of {newborn.var():.1f}.")
for name, cells in parts.items():
    found, error = cells.mean(), cells.std() / CELLS**0.5
    share = f"{found / newborn.var():.0%}"
    print(f"{name:10}{share:>4} of it: {found:.2f} +- {error:.2f}, and exactly {exact[name]:.2f}")
    # It is the closed form, and these cells would show an error of 5%.
    assert abs(found - exact[name]) < 4 * error < abs(found - 1.05 * exact[name])
