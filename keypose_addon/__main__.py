"""`python -m keypose_addon` is the `keypose` command."""

import sys

from .cli import main

sys.exit(main())
