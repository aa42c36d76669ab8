"""How much of a protein's noise do Hill functions hide?"""

import sbmlmarkov

original = sbmlmarkov.load("i1_ffl")
models = {
    "Hill terms": original,
    "fast promoters": sbmlmarkov.convert(original, separation=100),
    "slow promoters": sbmlmarkov.convert(original, separation=3),
}
means, variations = [], []
for title, model in models.items():
    result = model.simulate("ssa", t_end=150, points=2, runs=2000, seed=1)
    mean, deviation = result.mean("Z")[-1], result.std("Z")[-1]
    print(f"{title:16}Z settles at {mean:.0f} molecules, with a CV of {deviation / mean:.2f}")
    means.append(mean)
    variations.append(deviation / mean)

# Promoters keep the mean and add noise, and the slower they are the more.
assert max(means) < 1.1 * min(means)
assert variations == sorted(variations) and variations[-1] > 2 * variations[0]
