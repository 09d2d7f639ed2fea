"""``python -m lbbd`` is the ``lbbd`` command."""

import sys

from lbbd.cli import main

sys.exit(main())
