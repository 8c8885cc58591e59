class Buffers:
    """The owner of a kernel's growing arrays, which it frees in the end. Only kernels use it."""
