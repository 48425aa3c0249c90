"""`panel serve` runs this before it starts its processes."""

# Importing Material registers its fonts. A process that has shown no page must serve them too.
import panel_material_ui  # noqa: F401

from dashboard.repairs.links import carry_links_through_login, carry_links_through_redirects
from dashboard.repairs.turns import build_pages_in_turn

if __name__.startswith("bokeh_app"):  # an import must change nothing
    carry_links_through_login()
    carry_links_through_redirects()
    build_pages_in_turn()
