"""The log on the drive. log.py and encoding.py stay in RAM while it is on; the others visit."""
