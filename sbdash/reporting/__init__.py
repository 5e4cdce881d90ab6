"""Results in words and as files: sentences, tables, JSON, CSV, Excel and reports."""
