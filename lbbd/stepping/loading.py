"""Work by hand has no stand-in, so it waits for the kernels."""

from lbbd.kernels.compilation import Kernels


def load_clause_kernels() -> None:
    kernels = Kernels("lbbd.clauses")
    kernels.is_ready()  # which says so if they must be compiled
    if not kernels.load():
        raise RuntimeError(f"the clause-learning master cannot run: {kernels.failure}")
