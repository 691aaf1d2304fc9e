"""Fitting a probe: points -> model -> fit -> assessment -> report."""
