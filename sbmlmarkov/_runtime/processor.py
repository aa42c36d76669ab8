"""The processor that numba compiles for."""

from functools import cache


@cache
def processor_features() -> str:
    """Its name and its features in LLVM's notation, such as "+avx2", with numba's overrides."""
    from llvmlite import binding
    from numba import config

    features = config.CPU_FEATURES
    if features is None:
        features = binding.get_host_cpu_features().flatten()
        features = features if config.ENABLE_AVX else features.replace("+avx", "-avx")
    return f"{config.CPU_NAME or binding.get_host_cpu_name()} {features}"


def register_width() -> int:
    """How many floats fit in one vector register."""
    return 8 if "+avx512dq" in processor_features() else 4 if "+avx2" in processor_features() else 2
