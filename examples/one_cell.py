"""What does one cell do, beside the ODE? Draws the README's picture into one_cell.png."""

import numpy as np
from matplotlib.figure import Figure

import sbmlmarkov

model = sbmlmarkov.convert("repressilator", switching_rate=0.5)
ode = model.simulate("ode", t_end=800, points=1601)
cell = model.simulate("ssa", t_end=800, points=1601, seed=3)

figure = Figure(figsize=(8, 3), layout="constrained")
top, bottom = figure.subplots(2, sharex=True, height_ratios=(4, 1))
top.plot(ode.time, ode["LacI"][0], color="grey", linestyle="--", label="Hill functions, ODE")
top.plot(cell.time, cell["LacI"][0], label="Markovian promoters, one cell")
top.set_ylabel("LacI molecules")
is_active = cell[model.promoter("m_lacI").states[0]][0]
bottom.fill_between(cell.time, is_active, step="post", linewidth=0)
bottom.set(xlabel="minutes", ylabel="promoter", yticks=(0, 1), yticklabels=("bound", "free"))
for ax in (top, bottom):
    ax.spines[["top", "right"]].set_visible(False)
figure.legend(loc="outside upper center", ncols=2, frameon=False)
# The cell oscillates as the ODE does, and its promoter is always in one state or another.
assert np.ptp(cell["LacI"]) > 0.5 * np.ptp(ode["LacI"]) and set(is_active) == {0, 1}
figure.savefig("one_cell.png", dpi=100)
print("Wrote one_cell.png")
