"""Run ``sklearn-hp assess`` on public files as they are published.

    python -m benchmarks.tables.public_files [NAME ...] [--quick] [--save FOLDER]

The files are read from the folder that SKLEARN_HP_DATA names, and no flag but
``--target`` says anything about them. Each gets one row of a Markdown table as soon as
it is done. The exit status is 1 if any file is refused.
"""

import argparse
import contextlib
import io
import os
import sys
import time
from pathlib import Path

from sklearn_hp import DifficultyReport, _cli

#: Each file's target, where that is not its last column. Smallest first.
TARGETS = {
    "glass.data": None,
    "sonar.csv": None,
    "ecoli.data": None,
    "penguins.csv": "species",
    "penguins_raw.csv": "species",
    "vote.arff": None,
    "breast-cancer-wisconsin.data": None,
    "pima-indians-diabetes.csv": None,
    "winequality-red.csv": None,
    "hypothyroid.data": "1",
    "mammography.csv": None,
    "letter.arff": None,
    "adult-train.csv": None,
}
HEADER = ("File", "Rows", "Baseline", "Graph", "Cross-fitted", "Model", "CPU s")


def run(path: Path, target: str | None, quick: bool) -> DifficultyReport | None:
    flags = ["--json", *["--quick"] * quick, *(["--target", target] if target else [])]
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = _cli.main(["assess", str(path), *flags])
    return None if status else DifficultyReport.from_json(output.getvalue())


def cells(report: DifficultyReport, seconds: float) -> list[str]:
    def bounds(part) -> str:
        return f"{100 * part.lower_bound:.1f} to {100 * part.upper_bound:.1f}"

    fit = report.cross_fit
    return [
        report.source,
        f"{report.n_samples:,}",
        f"{100 * report.baseline_error:.1f}",
        bounds(report.graph),
        bounds(fit) if fit else "",
        f"{100 * fit.cv_error:.1f}" if fit else "",
        f"{seconds:.0f}",
        ", ".join(dict.fromkeys(f"`{finding.code}`" for finding in report.findings)),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", default=list(TARGETS))
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--save", type=Path, metavar="FOLDER", help="keep the JSON")
    arguments = parser.parse_args()
    folder = Path(os.environ.get("SKLEARN_HP_DATA", ""))

    print(f"| {' | '.join(HEADER)} | Findings |\n{'|---' * (len(HEADER) + 1)}|")
    refused = False
    for name in arguments.names:
        start = time.process_time()
        report = run(folder / name, TARGETS.get(name), arguments.quick)
        if report is None:
            refused = True
            continue
        row = cells(report, time.process_time() - start)
        print(f"| {' | '.join(row)} |", flush=True)
        if arguments.save:
            arguments.save.mkdir(parents=True, exist_ok=True)
            report.save(arguments.save / f"{name}.json")
    return int(refused)


if __name__ == "__main__":
    sys.exit(main())
