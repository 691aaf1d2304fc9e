"""What the log on a drive holds."""

from rtdkit_app.parts.log.decoding import decode_header, decode_records


def logged(folder):
    found = []
    for path in sorted(folder.glob("log/*.rtl")):
        data = path.read_bytes()
        found += decode_records(data, decode_header(data)[1])
    return found
