"""What `stepped` and Langevin noise do every `dt`."""

from typing import Any

import numpy as np

from ..simd.lanes import Lanes, any_lane, inlined
from ..simd.rows import Rows, new_rows
from ..simd.streams import draw_uniform
from ..workspace import BAD_HAZARD, NEED, STATE, STATUS, STREAM, TICK, TIME, Job
from .hybrid import land_on_jump
from .runs import DRAWS, is_bad, jump_some, keep_draws, save_draws

_JUMPS_IN_ADAPTED_STEP = 0.1


@inlined
def land_on_tick(model: Any, run: Rows, job: Job, t: Lanes, jumping: Lanes, ticking: Lanes) -> None:
    """Draw each promoter from the column of exp(Q dt) for its current state.

    Running the chain for `dt` with the regulators held is that draw, and costs no more than the
    first-order one when `dt` is small.
    """
    if not any_lane(ticking):
        return
    sums = new_rows(model.channels, model.width)
    dt = np.where(ticking, job.dt, job.dt)
    if job.dt == 0.0:
        adapted = _JUMPS_IN_ADAPTED_STEP / model.fastest_exit(job.p, t, run[STATE:])
        # Q may be 0 now and not later.
        dt = np.minimum(0.01 * run[TIME] + 1e-6, adapted)
    for group in range(model.groups):
        count = model.first_channel(job, group + 1) - model.first_channel(job, group)
        left, going = dt, ticking
        while any_lane(going):
            lowest = model.hazards(model, job, group, t, run[STATE:], sums)
            total, need = sums[count - 1], run[NEED]
            bad = going & is_bad(total, lowest)
            run[STATUS] = np.where(bad, BAD_HAZARD, run[STATUS])
            run[NEED] = np.where(going, np.maximum(need - left * total, 1e-300), need)
            going &= ~bad & (need < left * total)
            if any_lane(going):
                left = left - need / total
                jump_some(model, run, job, group, t, going, sums, count)
    run[TICK] = np.where(ticking, run[TICK] + dt, run[TICK])


@inlined
def land_with_noise(model: Any, run: Rows, job: Job, t: Lanes, jumping: Lanes,
                    ticking: Lanes) -> None:  # fmt: skip
    """Give each noisy flow the variance that its firings over `dt` would have."""
    land_on_jump(model, run, job, t, jumping, ticking)
    if any_lane(ticking):
        kicks, saved = new_rows(model.noises, model.width), new_rows(DRAWS, model.width)
        save_draws(run, saved)
        model.noisy_rates(job.p, t, run[STATE:], kicks)
        for j in range(model.noises):
            # Weak convergence needs only the mean and variance, so a uniform serves for a normal.
            unit = draw_uniform(run[STREAM:]) - 0.5
            kicks[j] = np.where(ticking, unit * np.sqrt(12.0 * job.dt * np.abs(kicks[j])), 0.0)
        keep_draws(run, saved, ticking)
        model.kick(job.p, ticking, run[STATE:], kicks)
        run[TICK] = np.where(ticking, run[TICK] + job.dt, run[TICK])
