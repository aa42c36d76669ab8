"""What happens every `dt`: `stepped` draws the promoters, and Langevin noise is added to flows."""

import numpy as np

from ..kernel_model import KernelModel
from ..simd.lanes import Lanes, any_lane, inlined
from ..simd.rows import Rows, new_rows
from ..simd.streams import draw_uniform
from ..workspace import BAD_HAZARD, HAZARD_LEFT, NEXT_DRAW, STATE, STATUS, STREAM, TIME, Workspace
from .hybrid import land_on_jump
from .runs import (
    DRAWN_COLUMNS,
    is_bad,
    jump_in_lanes,
    restore_idle_lanes,
    save_random_state,
    total_of,
)

_JUMPS_IN_ADAPTED_STEP = 0.1


@inlined
def land_on_draw(model: KernelModel, run: Rows, work: Workspace, t: Lanes, jumping: Lanes,
                 is_due: Lanes) -> None:  # fmt: skip
    """Draw each promoter from the column of exp(Q dt) for its current state.

    Running the chain for `dt` with the regulators held is that draw, and costs no more than the
    first-order one when `dt` is small.
    """
    if not any_lane(is_due):
        return
    sums = new_rows(model.channels, model.width)
    dt = np.where(is_due, work.dt, work.dt)
    if work.dt == 0.0:
        adapted = _JUMPS_IN_ADAPTED_STEP / model.fastest_exit(work, t, run[STATE:])
        # Q may be 0 now and not later.
        dt = np.minimum(0.01 * run[TIME] + 1e-6, adapted)
    for group in range(model.groups):
        count = model.first_channel(work, group + 1) - model.first_channel(work, group)
        left, going = dt, is_due
        while any_lane(going):
            lowest = model.hazards(model, work, group, t, run[STATE:], sums)
            total, hazard_left = total_of(model, sums, count), run[HAZARD_LEFT]
            bad = going & is_bad(total, lowest)
            run[STATUS] = np.where(bad, BAD_HAZARD, run[STATUS])
            run[HAZARD_LEFT] = np.where(
                going, np.maximum(hazard_left - left * total, 1e-300), hazard_left
            )
            going &= ~bad & (hazard_left < left * total)
            if any_lane(going):
                left = left - hazard_left / total
                jump_in_lanes(model, run, work, group, t, going, sums, count)
    run[NEXT_DRAW] = np.where(is_due, run[NEXT_DRAW] + dt, run[NEXT_DRAW])


@inlined
def land_with_noise(model: KernelModel, run: Rows, work: Workspace, t: Lanes, jumping: Lanes,
                    is_due: Lanes) -> None:  # fmt: skip
    """Jump where that is due, and give each noisy flow the variance of its firings over `dt`.

    This is an Euler step of the noise in the chemical Langevin equation (Gillespie, 2000).
    """
    land_on_jump(model, run, work, t, jumping, is_due)
    if any_lane(is_due):
        increments, saved = (
            new_rows(model.noises, model.width),
            new_rows(DRAWN_COLUMNS, model.width),
        )
        save_random_state(run, saved)
        model.noisy_rates(work, t, run[STATE:], increments)
        for j in range(model.noises):
            # Weak convergence needs only the mean and variance, so a uniform serves for a normal.
            unit = draw_uniform(run[STREAM:]) - 0.5
            increments[j] = np.where(
                is_due, unit * np.sqrt(12.0 * work.dt * np.abs(increments[j])), 0.0
            )
        restore_idle_lanes(run, saved, is_due)
        model.add_noise(work, is_due, run[STATE:], increments)
        run[NEXT_DRAW] = np.where(is_due, run[NEXT_DRAW] + work.dt, run[NEXT_DRAW])
