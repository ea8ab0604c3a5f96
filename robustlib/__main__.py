"""``python -m robustlib`` is the ``robustlib`` command."""

import sys

from robustlib.cli import main

if __name__ == "__main__":
    sys.exit(main())
