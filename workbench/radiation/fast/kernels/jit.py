"""Compilation, and a cache of the machine code that cannot go stale."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "fastmath": True,  # so no kernel may use NaN or infinity
    "error_model": "numpy",
    "_nrt": False,  # counting references to the arrays would cost more than most of these loops
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function at its first call, and keep the code wherever numba can write."""
    # numba watches only the function's own file, so what it imports goes into the cache's key.
    function.__qualname__ += "_" + _digest_of_imports(function)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # neither the install folder nor the home can be written
        return cast(Function, numba.njit(**_OPTIONS)(function))


def step(function: Function) -> Function:
    """A part of a kernel: compiled into its callers, and cached with them."""
    function.__qualname__ += "_" + _digest_of_imports(function)
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def _digest_of_imports(function: Callable[..., Any]) -> str:
    digest = hashlib.sha256(_source(__file__))
    for value in function.__globals__.values():
        if is_jitted(value) and value.__module__ != function.__module__:
            digest.update(_source(inspect.getfile(value.py_func)))
            digest.update(value.py_func.__qualname__.encode())  # and what that file imports
    return digest.hexdigest()[:8]


@cache
def _source(path: str) -> bytes:
    return Path(path).read_bytes()
