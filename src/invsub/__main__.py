"""``python -m invsub``."""

import sys

from invsub._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
