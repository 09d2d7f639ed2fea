"""Copy each schedule of a sweep that beats the best known value, and our own record, into records/.

Usage: python experiments/keep_records.py FOLDER
"""

import csv
import sys
from pathlib import Path

import lbbd
from lbbd.bench import load_results
from lbbd.io.library import best_known

RECORDS = Path(__file__).parent / "records"
TABLE = RECORDS / "records.csv"
FIELDS = ["version", "instance", "objective", "best_known", "command"]


def main(folder: Path) -> None:
    records = {}
    if TABLE.exists():
        with TABLE.open(newline="") as file:
            records = {row["instance"]: row for row in csv.DictReader(file)}
    for run in load_results(folder).dropna(subset="objective").itertuples():
        name, published = run.instance, best_known()[run.instance].best_known
        if run.objective >= (int(records[name]["objective"]) if name in records else published):
            continue
        solution = lbbd.read_solution(folder / run.solution)
        cost = lbbd.verify(lbbd.read_problem(name), solution)
        RECORDS.mkdir(exist_ok=True)
        lbbd.write_solution(solution, RECORDS / f"{name}.json.gz")
        options = " ".join(f"--{key.replace('_', '-')} {value}" for key, value in run.settings.items())
        command = f"lbbd solve {name} {options} --seed {run.seed} -o {name}.json.gz"
        records[name] = dict(zip(FIELDS, [1, name, cost, published, command], strict=True))
    with TABLE.open("w", newline="") as file:
        writer = csv.DictWriter(file, FIELDS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(records[name] for name in best_known() if name in records)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
