"""The commands that pyproject.toml gives setuptools, to compile and to pack with."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from runpy import run_path
from typing import Any

from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

FOLDER = Path("sklearn_hp/_native")
# Importing these would import sklearn_hp, which needs the binary.
SOURCES = run_path(str(FOLDER / "sources.py"))
FLAGS = run_path(str(FOLDER / "flags.py"))


class BuildExtension(build_ext):  # type: ignore[misc]
    def finalize_options(self) -> None:
        super().finalize_options()
        self.force = True  # File times cannot tell that an old binary fits the hash.
        (extension,) = self.extensions
        files = sorted(path.as_posix() for path in SOURCES["FILES"])
        extension.sources = [name for name in files if not name.endswith(".hpp")]
        # The sdist takes these along.
        extension.depends = files + [path.as_posix() for path in FOLDER.glob("*.py")]

    def build_extension(self, extension: Any) -> None:
        kind = self.compiler.compiler_type
        by_kind = {"msvc": "MSVC_FLAGS", "mingw32": "MINGW_FLAGS"}
        flags = FLAGS[by_kind.get(kind, "GCC_FLAGS")].split()
        extension.extra_link_args = [] if kind == "msvc" else ["-pthread"]
        extension.extra_compile_args = flags + extension.extra_link_args
        extension.define_macros.append(("HP_SOURCE_HASH", str(SOURCES["HASH"])))
        self.compiler.compile = partial(_compile_each, self.compiler.compile)
        super().build_extension(extension)


def _compile_each(
    compile_files: Callable[..., list[str]], sources: list[str], **options: Any
) -> list[str]:
    """Compile on every processor. setuptools does that only for several extensions."""
    compile_files([], **options)  # The wrapper of MSVC sets itself up on first use.
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        compiled = pool.map(lambda name: compile_files([name], **options), sources)
        return [name for objects in compiled for name in objects]


class SourceDistribution(sdist):  # type: ignore[misc]
    """Also packs the tests, and the benchmarks and the manual that they run."""

    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        more = [
            path.as_posix()
            for folder in ("tests", "benchmarks", "docs")
            for path in Path(folder).rglob("*")
            if path.is_file() and not {"__pycache__", "_build"} & set(path.parts)
        ]
        super().make_release_tree(base_dir, sorted({*files, *more, "Makefile"}))
