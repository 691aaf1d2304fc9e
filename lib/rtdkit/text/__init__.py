"""Text in and out: decimal numbers, quoting, the words of refusals, and editing TOML."""
