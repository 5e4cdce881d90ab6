"""Results as files: CSV, Excel and JSON."""
