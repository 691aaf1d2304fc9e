"""Finding a connected thermometer, talking to it, and examining it."""
