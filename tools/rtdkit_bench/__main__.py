"""Usage: python -m rtdkit_bench [IMAGE.uf2 ...]"""

import sys

from . import fleet, host, simulated, unix

for section in (simulated, unix, host, fleet):
    section.run()
for image in sys.argv[1:]:
    from . import emulated, heap, network  # only these need the emulator

    emulated.run(image)
    network.run(image)
    heap.run(image)
