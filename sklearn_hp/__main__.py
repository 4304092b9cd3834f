"""Run the command line as ``python -m sklearn_hp``."""

import sys

from sklearn_hp._cli import main

if __name__ == "__main__":
    sys.exit(main())
