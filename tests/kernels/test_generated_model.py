"""The generated classes have what the runtime's protocols say, and nothing else."""

import pytest

from sbmlmarkov._equations.codegen.printing import compile_class
from sbmlmarkov._kernels import forms, program
from sbmlmarkov._runtime.events.event_model import GeneratedEvents
from sbmlmarkov._runtime.kernel_model import GeneratedModel
from sbmlmarkov._simulation.methods.partitions import exact_partition
from tests.helpers import converted, telegraph

EVERYTHING = """
    species M = 2, P = 30, $A = 50
    make: -> M; 8 * A / (50 + A); M -> ; M * (3 - M) / P
    grow: -> P; 12 * M; P -> ; P
    at P > 40: A = 10
    at time > 2 || P == delay(P, 1): A = 20
"""


def members(lines):
    return {name for name in vars(compile_class(lines)) if not name.startswith("_")}


@pytest.mark.slow
def test_the_protocols_list_what_is_generated(monkeypatch):
    network = converted(EVERYTHING, system_size=1)._converted.network
    jumping = frozenset(r.id for r in network.reactions if "P" not in network.changes(r))
    straight = program.Partition(jumping, is_stepped=True, noisy=frozenset({"grow"}))
    small = program.build_program(network, straight)
    gene = telegraph(10)._converted
    linear = gene.program(exact_partition(gene, "hybrid"))
    monkeypatch.setattr(forms, "MOST_STRAIGHT_PROCESSES", 0)
    large = program.build_program(network, program.Partition(jumping))
    listed = {*GeneratedModel.__annotations__, *GeneratedEvents.__annotations__}
    generated = (members(each.model_code) for each in (small, linear, large))
    assert set().union(*generated, {"product_of_sums"}) == listed  # which is no generated code
