"""Array types, and the one way in which loops are compiled."""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile with Numba: cached, free of the GIL, and serial, as forks and threads require."""
    import numba

    compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    if not numba.config.DISABLE_JIT:
        # Numba looks only at a kernel's own file, so after an update it would go on running the
        # old code of the kernels and constants that this file imports.
        index = compiled._cache._cache_file
        compiled.stamp = index._source_stamp = _stamp(index._source_stamp, function)
    return cast(F, compiled)


def _stamp(own: object, function: Callable[..., Any]) -> str:
    borrowed = [
        (name, value if isinstance(value, int | float) else value.stamp)
        for name, value in function.__globals__.items()
        if isinstance(value, int | float) or type(value).__name__ == "CPUDispatcher"
    ]
    return hashlib.sha256(repr((own, borrowed)).encode()).hexdigest()
