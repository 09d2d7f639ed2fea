"""Reading and writing DISPLIB files."""

from lbbd.io.reading import read_problem, read_solution
from lbbd.io.writing import write_problem, write_solution

__all__ = ["read_problem", "read_solution", "write_problem", "write_solution"]
