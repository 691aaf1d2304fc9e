"""What goes on a board, and how it gets there."""
