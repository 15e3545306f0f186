"""Settings for a process that does nothing but grade. Apply them before NumPy is imported."""

import atexit
import gc
import os


def tune_process() -> None:
    # The matrices are tiny and the cores go to students, so more threads only cost time.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Reading and layout make millions of objects, which the default would keep rescanning.
    gc.set_threshold(100_000, 10, 10)
    # Nor is there any use in a last scan of them on the way out.
    atexit.register(gc.freeze)
