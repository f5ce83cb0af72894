"""Reads a simulated scope with PyVISA, in forms that sonolith's drivers do not use. Prints [times, volts]."""

import json
import sys

import pyvisa

name, port = sys.argv[1:]
scope = pyvisa.ResourceManager("@py").open_resource(f"ASRL{port}::INSTR", read_termination="\n", timeout=10000)
assert name in scope.query("*idn?").lower()
if name == "tektronix":
    scope.write("head off;:dat:sou ch1;enc srpbinary;wid 2;:acq:stopa seq;state run")
    assert scope.query("*OPC?") == "1"
    names = ["xincr", "xzero", "ymult", "yzero", "yoff"]
    dt, t0, gain, base, zero = (float(scope.query(f"wfmp:{field}?")) for field in names)
    codes = scope.query_binary_values("curv?", datatype="H")
    assert scope.query("*esr?") == "128"
elif name == "keysight":
    scope.write(":waveform:format word;byteorder msbfirst;:digitize")
    dt, t0, _, gain, base, zero = scope.query_ascii_values(":WAVeform:PREamble?")[4:]
    codes = scope.query_binary_values(":waveform:data?", datatype="H", is_big_endian=True)
    assert scope.query(":syst:err?").startswith("+0")
else:
    scope.write(":stop")
    dt, t0, _, gain, origin, reference = scope.query_ascii_values(":waveform:preamble?")[4:]
    base, zero = 0, origin + reference
    codes = scope.query_binary_values(":wav:data?", datatype="B")
    assert scope.query(":system:error?").startswith("0")
print(json.dumps([[t0 + dt * n for n in range(len(codes))], [base + gain * (code - zero) for code in codes]]))
