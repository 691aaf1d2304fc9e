"""Platinum thermometry with a MAX31865: a reading is right, or it says what is wrong."""

from .converter import Converter
from .faults import RTDFault
from .rtd import RTD

__all__ = ["RTD", "Converter", "RTDFault"]
__version__ = "0.2.0"
