"""Results as tables, a workbook and a report."""
