"""`python -m latenet`."""

import sys

from latenet.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
