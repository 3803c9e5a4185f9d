import sys

from dynplot.apps.cli import main

if __name__ == "__main__":
    sys.exit(main())
