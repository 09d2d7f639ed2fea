"""Measure how the moves of the search grow with a second thread.

Usage: python experiments/search_threads.py PROBLEM [SECONDS]
"""

import sys

import lbbd


def main(name: str, seconds: float) -> None:
    problem = lbbd.read_problem(name)
    lbbd.solve(problem, method="search", iterations=1, time_limit=None)  # loads the kernels
    moves = []
    for threads in (1, 2):
        result = lbbd.solve(problem, method="search", threads=threads, time_limit=seconds)
        moves.append(result.statistics.moves)
        print(f"{threads} thread(s): {moves[-1]:,} moves, cost {result.objective:,}")
    print(f"ratio {moves[1] / moves[0]:.2f}")


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]) if len(sys.argv) > 2 else 30)
