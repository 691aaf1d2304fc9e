"""Starts the thermometer. The build names this file code.py for CircuitPython."""

from rtdkit_app import run

run()
