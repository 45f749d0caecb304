"""From bytes to cells: a table with headings, out of any source."""
