"""Random numbers on lanes: one xoshiro256+ stream for each run (Blackman and Vigna, 2021)."""

from .elementary import log_of_normal
from .lanes import Lanes, inlined, reinterpreted
from .rows import Rows

_EXPONENT_OF_ONE = 0x3FF0000000000000


@inlined
def draw_bits(stream: Rows) -> Lanes:
    """64 random bits, of which the upper are the better."""
    a, b = reinterpreted(stream[0]), reinterpreted(stream[1])
    c, d = reinterpreted(stream[2]) ^ a, reinterpreted(stream[3]) ^ b
    bits = a + reinterpreted(stream[3])
    stream[0] = reinterpreted(a ^ d)
    stream[1] = reinterpreted(b ^ c)
    stream[2] = reinterpreted(c ^ (b << 17))
    stream[3] = reinterpreted((d << 45) | (d >> 19))
    return bits


@inlined
def draw_uniform(stream: Rows) -> Lanes:
    """Uniform between 0 and 1, both left out."""
    return reinterpreted((draw_bits(stream) >> 12) | _EXPONENT_OF_ONE) - (1.0 - 2.0**-53)


@inlined
def draw_exponential(stream: Rows) -> Lanes:
    return -log_of_normal(draw_uniform(stream))
