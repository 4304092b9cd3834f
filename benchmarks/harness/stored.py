"""Keep the slow results of rivals on disk, so that trying a change takes minutes."""

import os
from pathlib import Path

import joblib


def stored(name: str, compute):
    """The result of that name, in the folder SKLEARN_HP_CACHE or the user's cache."""
    folder = os.environ.get("SKLEARN_HP_CACHE", Path.home() / ".cache" / "sklearn_hp")
    path = Path(folder) / f"{name}.joblib"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}")
        joblib.dump(compute(), unfinished)
        unfinished.replace(path)
    return joblib.load(path)
