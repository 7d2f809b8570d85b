"""A float32 exponential that the compiler can vectorise, which a call to libm prevents."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..runtime.kernels import kernel

# Chebyshev fit of 2^-x on [0, 1], highest power first; relative error 2e-7.
_POLYNOMIAL = tuple(
    np.polynomial.Chebyshev.interpolate(lambda x: 2.0**-x, 6, domain=[0, 1])
    .convert(kind=np.polynomial.Polynomial)
    .coef[::-1]
    .astype(np.float32)
)
_LOG2_E = np.float32(1 / np.log(2))
_LAST_EXPONENT = np.float32(126)


@intrinsic
def _from_bits(typing_context: Any, bits: Any) -> Any:
    """The float32 whose bit pattern is the int32 `bits`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(types.float32))

    return types.float32(types.int32), generate


@kernel
def exp_negative(t: np.float32) -> np.float32:
    """exp(-t) for t >= 0; exactly 0 beyond the range of normal float32 numbers, and for NaN."""
    exponent = t * _LOG2_E
    in_range = exponent < _LAST_EXPONENT
    exponent = exponent if in_range else np.float32(0)
    whole = np.int32(exponent)
    fraction = exponent - np.float32(whole)
    c6, c5, c4, c3, c2, c1, c0 = _POLYNOMIAL
    value = ((c6 * fraction + c5) * fraction + c4) * fraction + c3
    value = ((value * fraction + c2) * fraction + c1) * fraction + c0
    scale: np.float32 = _from_bits(np.int32((127 - whole) << 23))  # type: ignore[call-arg]
    return value * scale if in_range else np.float32(0)
