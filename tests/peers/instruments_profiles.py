"""What other people's drivers say about the scopes that have profiles."""

import json
import struct
import sys


def siglent() -> None:
    """Print a preamble and a block, with the times and volts that PyMeasure makes of them."""
    from pymeasure.instruments.siglenttechnologies.siglent_sds1000xhd import SDS1000XHD
    from pymeasure.test import expected_protocol

    descriptor = bytearray(346)
    struct.pack_into("<fff", descriptor, 156, 0.05, 0.02, 7680)
    struct.pack_into("<h", descriptor, 172, 12)
    struct.pack_into("<fd", descriptor, 176, 2e-9, 3e-6)
    struct.pack_into("<hxxf", descriptor, 324, 13, 10)
    preamble = b"#9000000346" + descriptor
    block = b"#9000000006" + struct.pack("<3h", -16000, 160, 7680)
    exchanges = [
        (":WAVeform:STARt 0", None),
        (":WAVeform:PREamble?", preamble),
        (":ACQuire:POINts?", "3"),
        (":WAVeform:MAXPoint?", "1000"),
        (":WAVeform:WIDTh BYTE", None),
        (":WAVeform:WIDTh WORD", None),
        (":WAVeform:STARt 0", None),
        ("WAV:DATA?", block),
    ]
    with expected_protocol(SDS1000XHD, exchanges) as scope:
        times, volts = scope.wf_C1.get_data()
    print(json.dumps([[list(preamble), list(block)], [times, volts]]))


def tektronix(headers: list[str]) -> None:
    """Fail unless Tektronix's own command trees have each of these headers."""
    from tm_devices.commands import MDO3Commands, MSO5Commands

    for tree in (MDO3Commands(), MSO5Commands()):
        for header in headers:
            node = tree
            for name in header.lower().split(":"):
                node = node.ch[1] if name == "ch1" else getattr(node, name)
    print(len(headers))


if sys.argv[1] == "siglent":
    siglent()
else:
    tektronix(sys.argv[2:])
