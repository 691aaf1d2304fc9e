"""The SCPI-style console. It reads and asks; the loop makes the changes."""
