"""`panel serve dashboard [--args FILE]` runs this once for each visitor."""

import sys

from dashboard.startup import prepare_the_process

prepare_the_process()

from dashboard.actions.loading import starting_point  # noqa: E402
from dashboard.app import create_page  # noqa: E402

create_page(starting_point(sys.argv[1] if len(sys.argv) > 1 else None)).servable(title="sphcore")
