"""Compile the hot loops with numba, and make matrix products ready to run at full speed."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable
from threadpoolctl import threadpool_limits

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on first use and keep the machine code on disk."""
    return _compile(function, fastmath=False)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but let the compiler use vector instructions freely. All values must be finite."""
    return _compile(function, fastmath=True)


def inlined(function: Function) -> Function:
    """A step of a kernel. It is compiled into each kernel that calls it."""
    return register_jitable(forceinline=True, error_model="numpy")(function)


def _compile(function: Function, *, fastmath: bool) -> Function:
    options: dict[str, Any] = {"fastmath": fastmath, "nogil": True, "error_model": "numpy"}
    options["no_cfunc_wrapper"] = True  # nothing calls a kernel from C, and it would take time to compile
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return numba.njit(**options)(function)


def _warm_up_blas() -> None:
    """Make OpenBLAS write to all of its scratch memory, with one wide product and one tall one.

    Until it has, products of the size that the methods use run at a third of their speed on some processors,
    apparently because its loops prefetch from pages that do not yet exist.
    """
    zeros = np.zeros((2048, 1024), np.float32)
    with threadpool_limits(1, user_api="blas"):  # several threads would each touch only a part
        np.matmul(zeros[:16], zeros.T)
        np.matmul(zeros, zeros[:16].T)


_warm_up_blas()
