"""Time a proof on one thread and on two, and simulate more by replaying the cubes of the first.

Usage: python experiments/cube_threads.py PROBLEM SCHEDULE

The simulation counts work, and not time. It leaves all work outside cubes on one core, and knows nothing of
what cores share: memory, and Python's lock.
"""

import heapq
import sys
from unittest.mock import patch

import lbbd
from lbbd.clauses.cubes.cube import Cube
from lbbd.clauses.cubes.round import Round

CORES = (2, 8, 64)


def makespan(root: Cube, cores: int) -> int:
    """Return the work until a round ends, if each free core takes the newest cube, as the threads do."""
    now, waiting, running = 0, [root], list[tuple[int, int, Cube]]()
    while waiting or running:
        while waiting and len(running) < cores:
            cube = waiting.pop()
            heapq.heappush(running, (now + cube.work, id(cube), cube))
        now, _, cube = heapq.heappop(running)
        waiting += cube.halves
    return now


def main(name: str, schedule: str) -> None:
    problem, initial = lbbd.read_problem(name), lbbd.read_solution(schedule)
    lbbd.solve(problem, time_limit=3)  # loads the kernels
    with patch.object(Round, "conclude", autospec=True, side_effect=Round.conclude) as conclude:
        one = lbbd.solve(problem, initial=initial, threads=1, time_limit=None)
    print(f"1 thread: {one}, {one.statistics.work:,} work, {one.statistics.cubes} cubes")
    two = lbbd.solve(problem, initial=initial, threads=2, time_limit=None)
    print(f"2 threads: {two}, {two.statistics.work:,} work, {two.statistics.cubes} cubes")
    print(f"ratio {two.runtime / one.runtime:.2f}")

    roots, work = [call.args[0].root for call in conclude.call_args_list], one.statistics.work
    in_cubes = sum(makespan(root, 1) for root in roots)
    print(f"{in_cubes / work:.0%} of the work is in cubes")
    for cores in CORES:
        shared = sum(makespan(root, cores) for root in roots)
        print(
            f"{cores} cores, simulated: {work / (work - in_cubes + shared):.1f} times as fast, "
            f"and the cubes alone {in_cubes / shared:.1f} times"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
