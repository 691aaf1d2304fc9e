"""Platinum thermometry with a MAX31865: a reading is right, or it says what is wrong.

What this file reaches by top-level imports is what a running Pt100 needs, and stays in a board's RAM. All
else is imported inside the function that needs it. The build joins these resident modules into one, so their
top-level names must differ from each other.
"""

from .converter import Converter
from .rtd import RTD
from .thermometer import RTDFault

__all__ = ["RTD", "Converter", "RTDFault"]
__version__ = "0.3.0"
