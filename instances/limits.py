"""How large an input may be. Each limit is checked before the memory is spent."""

MAX_SITES = 5_000
MAX_ITEMS = 20_000

MEGABYTE = 2**20
MAX_FILE_BYTES = 512 * MEGABYTE
"""Enough for a full matrix of the most sites."""
MAX_LINES = 3_000_000
MAX_NESTING = 50
MAX_JSON_PARTS = 2_000_000
"""Objects and lists. A front of large plans has the most."""

MAX_UNPACKED_BYTES = 300 * MEGABYTE
MAX_SHEET_CELLS = 5_000_000
"""In the rectangle from A1 to a sheet's last cell, all of which is held in memory."""
MAX_TABLE_ROWS = 100_000
MAX_COLUMNS = 16_384
