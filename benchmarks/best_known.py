"""Add what runs have found to our best known values: python benchmarks/best_known.py DIR...

Only records that `verify` accepts count, and of their lower bounds only those that it could check.
"""

import csv
import math
import sys
from pathlib import Path

import pcbench.published
from pcbench.bench.record import Record
from pcbench.bench.store import read_records
from pcbench.checks.verify import Finding, verify_all
from pcbench.published.best import rows_of, variant_of

OURS = Path(pcbench.published.__file__).parent / "best_known" / "ours.csv"
KEY = "problem", "variant", "instance", "convention", "p"
COLUMNS = *KEY, "lower", "upper", "source", "command", "centers"
SPARE_TIME = 3  # a command gets this many times the run's limit, for a slower machine


def proof_command(record: Record) -> str:
    source, options = record["source"], record["options"]
    words = ["pcbench run", record["instance"], f"-p {record['p']}"]
    words += [f"--rounding {source['rounding']}"] * bool(source["rounding"])
    words += ["--truncate-coordinates"] * source["truncate_coordinates"]
    words += ["--euclidean"] * source.get("euclidean", False)
    words += [f"--problem {record['problem']}"] * (record["problem"] != "center")
    words += [f"--algo {record['algorithm']}"] * (record["algorithm"] != "auto")
    words += [f"--seed {options['seed']}"] * bool(options["seed"])
    words += [f"--threads {options['threads']}"] * (options["threads"] > 1)
    if record["status"] != "optimal":
        if options["tolerance"] and not record["timed_out"]:
            words.append(f"--tolerance {options['tolerance']:g}")
        elif options["time_limit"]:
            words.append(f"--time-limit {SPARE_TIME * options['time_limit']:g}")
    return " ".join([*words, "--proof"])


def merge(row: dict[str, str], record: Record, finding: Finding) -> bool:
    """Whether the record improves the row."""
    before = dict(row)
    if record["objective"] < float(row.get("upper") or math.inf):
        row["upper"] = f"{record['objective']:.15g}"
        row["centers"] = " ".join(map(str, record["centers"]))
    if not finding.on_trust and record["lower_bound"] > float(row.get("lower") or -1):
        row["lower"] = f"{record['lower_bound']:.15g}"
        row["command"] = proof_command(record)
    return row != before


def can_be_kept(record: Record) -> bool:
    is_a_list_of_sites = record["problem"] in ("center", "median") and "assignment" not in record
    is_plain = record["benchmark"] and not variant_of(record["options"])
    return bool(is_a_list_of_sites and is_plain and record["objective"] is not None)


def main(folders: list[str]) -> None:
    rows = {tuple(row[name] for name in KEY): row for row in rows_of("ours")}
    for folder in map(Path, folders):
        records, gains = list(filter(can_be_kept, read_records(folder))), 0
        for record, finding in zip(records, verify_all(records, folder), strict=True):
            if finding.faults:
                sys.exit(f"{folder}: {record['instance']} p={record['p']}: {finding.faults[0]}")
            instance, _, convention = record["benchmark"].partition(" ")
            key = record["problem"], "", instance, convention, str(record["p"])
            row = rows.setdefault(key, dict(zip(KEY, key, strict=True), source="pcbench"))
            gains += merge(row, record, finding)
        print(f"{folder}: {gains} of {len(records)} records improve a row")
    with OURS.open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(
            rows[key] for key in sorted(rows, key=lambda key: (*key[:-1], int(key[-1])))
        )


if __name__ == "__main__":
    main(sys.argv[1:])
