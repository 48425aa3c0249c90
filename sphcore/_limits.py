"""Sizes past which input is refused at once."""

MAX_SITES = 2_000_000
MAX_K = 12
MAX_RANKED_SITES = 1_200_000  # times k - 1; each has about 12 edges
MAX_REGION_VERTICES = 1_000_000
MAX_COLUMNS = 2_000
MAX_DISTRICTS = 10_000
MAX_FILE_POSITIONS = 5_000_000  # points and vertices together, whether they are used or not
MAX_TABLE_CELLS = 20_000_000  # in a sheet or a package, which are laid out in full
MAX_UPLOAD_BYTES = 50_000_000  # also what an archive may unpack to
MAX_PIXELS = 5_000_000  # populated ones; a grid with more is not refused, but summed into blocks
MAX_GRID_PIXELS = 2_000_000_000
MAX_GRID_BYTES = 20_000_000_000  # what a packed grid may unpack to, on disk
MAX_SIMULATIONS = 9_999  # random layouts, in the test of randomness
MAX_REACHES = 4  # in a figure or a saved layout: as many as there are styles of line

# The dashboard's, which a script is told of when it saves a layout past them.
MAX_DASHBOARD_SITES = 100_000
MAX_DASHBOARD_PIXELS = 1_000_000  # populated ones; a finer grid is summed into blocks
MAX_COLUMN_VALUES = 5_000_000
MAX_OPTIONS = 5  # layouts that are kept side by side, the baseline among them
