"""`panel serve dashboard [--args FILE]` runs this once for each visitor."""

import sys

from dashboard.startup import prepare_the_process

if __name__.startswith("bokeh_app"):  # an import must change nothing
    prepare_the_process()

    from dashboard.actions.loading import starting_point
    from dashboard.app import create_page

    start = starting_point(sys.argv[1] if len(sys.argv) > 1 else None)
    create_page(start).servable(title="sphcore")
