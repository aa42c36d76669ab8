"""How often does the toggle switch flip, and how much does that hang on the switching rate?"""

import numpy as np

import sbmlmarkov

T_END = 10_000  # minutes

waits = []
for rate in (0.3, 1.0, 3.0):
    model = sbmlmarkov.convert("toggle", switching_rate=rate)
    result = model.simulate("ssa", t_end=T_END, points=1001, runs=64, seed=1)
    lead = result["U"] - 2 * result["V"]
    # A flip counts once the other gene is well ahead, so that a wobble at the saddle does not.
    flips = sum(np.count_nonzero(np.diff(run[np.abs(run) > 120] > 0)) for run in lead)
    waits.append(result.runs * T_END / flips)
    print(f"switching rate {rate:g}: a flip every {waits[-1]:,.0f} minutes")

# Faster promoters are quieter, so the switch holds for longer.
assert waits == sorted(waits) and waits[-1] > 5 * waits[0]
