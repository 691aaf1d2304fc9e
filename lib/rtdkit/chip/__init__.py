"""The MAX31865: its registers, the timing of a measurement, and what its results and faults mean."""
