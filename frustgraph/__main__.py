"""Run the command as ``python -m frustgraph``."""

import sys

from frustgraph.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
