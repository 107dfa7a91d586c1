"""`python -m relstore`."""

import sys

from relstore.cli import main

if __name__ == "__main__":
    sys.exit(main())
