"""Records of readings: making them from a board or its log, and showing, publishing and drawing them."""
