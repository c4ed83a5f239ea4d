"""What the numba kernels are built with."""
