"""The dashboard: its shell, controls, pages, figures, background jobs and server."""
