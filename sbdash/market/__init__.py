"""Market data: files, Yahoo, samples and saved datasets."""
