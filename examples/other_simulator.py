"""Can I run the converted model elsewhere? Here in libRoadRunner (`pip install libroadrunner`)."""

import numpy as np
import roadrunner

import sbmlmarkov

model = sbmlmarkov.convert("repressilator", require_mass_action=True)
runner = roadrunner.RoadRunner(model.to_sbml())
runner.integrator = "gillespie"
runner.integrator.seed = 1

theirs = []
for _ in range(100):
    runner.reset()
    theirs.append(runner.simulate(0, 50, 2, ["TetR"])[-1, 0])
ours = model.simulate("ssa", t_end=50, points=2, runs=1000, seed=1).counts("TetR")[:, -1]

for title, counts in (("libRoadRunner", theirs), ("sbmlmarkov", ours)):
    error = np.std(counts) / np.sqrt(len(counts))
    print(f"{title:14}TetR after 50 minutes: {np.mean(counts):.0f} +- {error:.0f} molecules")


error = np.hypot(*(np.std(counts) / np.sqrt(len(counts)) for counts in (theirs, ours)))
assert abs(np.mean(theirs) - np.mean(ours)) < 4 * error, "the two simulators disagree"
