"""What `rtdkit sim` needs on the computer: a board's files and hardware, and a process to run them."""
