"""A calculation as tables, a workbook and a page to print."""
