"""The command that pyproject.toml gives setuptools to compile the extension with."""

from pathlib import Path
from runpy import run_path
from typing import Any

from setuptools.command.build_ext import build_ext

FOLDER = Path("sklearn_hp/_native")
# Importing it would import sklearn_hp, which needs the binary.
SOURCES = run_path(str(FOLDER / "sources.py"))

# Without contraction, exact distances have the same bits on every processor.
MSVC_FLAGS = "/std:c++17 /O2 /EHsc /fp:precise"
GCC_FLAGS = "-std=c++17 -O3 -g0 -ffp-contract=off -fno-math-errno -fvisibility=hidden"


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
        is_msvc = self.compiler.compiler_type == "msvc"
        flags = (MSVC_FLAGS if is_msvc else GCC_FLAGS).split()
        extension.extra_link_args = [] if is_msvc else ["-pthread"]
        extension.extra_compile_args = flags + extension.extra_link_args
        extension.define_macros.append(("HP_SOURCE_HASH", str(SOURCES["HASH"])))
        super().build_extension(extension)
