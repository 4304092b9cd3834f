"""Finds and hashes the compiled part's source, for the build and again at import."""

from hashlib import sha256
from pathlib import Path

FOLDER = Path(__file__).parent
# Leaves out the C++ that Cython writes, whose name starts with an underscore.
FILES = [*FOLDER.glob("_*.pyx"), *FOLDER.rglob("[a-z]*.[ch]pp")]

digest = sha256()
for name in sorted(path.relative_to(FOLDER).as_posix() for path in FILES):
    digest.update(name.encode() + (FOLDER / name).read_bytes().replace(b"\r", b""))
HASH = int(digest.hexdigest()[:15], 16)
