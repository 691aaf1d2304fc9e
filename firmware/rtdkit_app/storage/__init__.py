"""The drive, and the state that outlasts a restart."""
