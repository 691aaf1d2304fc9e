"""The settings: what there are, their values, the plan that they make, and saving them."""
