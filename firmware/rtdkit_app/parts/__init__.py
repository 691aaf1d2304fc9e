"""What is done with readings. part.py has the interface. An optional part is not imported while it is off."""
