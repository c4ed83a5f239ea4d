import os

# Before numpy loads. Tests run side by side, and idle BLAS threads spin on the cores they need.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
