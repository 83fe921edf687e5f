"""`python -m taxisim`."""

import sys

from taxisim.cli import main

if __name__ == "__main__":
    sys.exit(main())
