"""Allocates memory that compiled code reads and writes in whole cache lines."""

import math

import numpy as np
from numpy.typing import NDArray

BLOCK = 64  # bytes that are compared or copied at a time

Bytes = NDArray[np.uint8]


def round_up(size: int, unit: int = BLOCK) -> int:
    return size + -size % unit


def aligned_zeros(*shape: int) -> Bytes:
    """Zeroed memory that starts on a cache line."""
    memory = np.zeros((size := math.prod(shape)) + BLOCK, np.uint8)
    return memory[-memory.ctypes.data % BLOCK :][:size].reshape(shape)
