"""What the log on a drive holds."""

from rtdkit_app.parts import log_format


def logged(folder):
    found = []
    for path in sorted(folder.glob("log/*.rtl")):
        data = path.read_bytes()
        found += log_format.records(data, log_format.read_header(data)[1])
    return found
