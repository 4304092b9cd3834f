"""Switch off each search for violated pairs in turn, and see check.cpp fail.

    python tests/native/break_pricers.py

The switches are added to a copy of the source, so that one build serves them all.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
# Per pricer: its file, the start of its definition, and how it gives up.
PRICERS = {
    "kd_tree": ("kd_pricer.hpp", "std::vector<PricedEdge> price(", "return {};"),
    "tile_lists": ("tile_pricer.cpp", "TilePricer::price_lists(", "return {};"),
    "tile_rescan": ("tile_pricer.cpp", "TilePricer::price_unlisted(", "return {};"),
    "ghost": ("matching.cpp", "void price_ghost(", "return;"),
}


def build_with_switches(folder):
    native = shutil.copytree(HERE.parents[1] / "sklearn_hp/_native", folder / "native")
    for name, (file, start, give_up) in PRICERS.items():
        path = native / "matching" / file
        switch = f'if (std::getenv("BREAK_{name}")) {give_up}'
        pattern = re.escape(start) + r"[^{]*\{"
        source, n_found = re.subn(pattern, rf"\g<0> {switch}", path.read_text())
        if n_found != 1:
            sys.exit(f"{file} defines {start!r} {n_found} times, and not once.")
        path.write_text(f"#include <cstdlib>\n{source}")
    settings = [f"NATIVE={native}", f"BUILD={folder}", "FLAGS=-O2"]
    # This also runs the check with nothing broken.
    command = ["make", "--silent", f"--jobs={os.cpu_count()}", "-C", HERE, *settings]
    subprocess.run(command, check=True)
    return folder / "check"


def main():
    unnoticed = []
    with tempfile.TemporaryDirectory() as folder:
        check = build_with_switches(Path(folder))
        for name in PRICERS:
            broken = os.environ | {f"BREAK_{name}": "1"}
            run = subprocess.run([check], env=broken, capture_output=True, text=True)
            print(f"Without {name}: {' '.join(run.stderr.split()) or 'no failure'}")
            unnoticed += [name] * (run.returncode == 0)
    return f"The checks pass without {unnoticed}." if unnoticed else 0


if __name__ == "__main__":
    sys.exit(main())
