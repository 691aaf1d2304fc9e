"""The `rtdkit` command."""
