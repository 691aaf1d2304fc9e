"""Text in and out: numbers, dates, TOML, and the errors with which values are refused."""
