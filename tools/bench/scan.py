"""Writes the porous sample of the benchmark as a NumPy file, and a deck for `ghostmg effective`."""

import struct
import subprocess
from pathlib import Path

DECK = """
[image]
file = "{file}"

[[material]]
name = "pore"
labels = [0]
"""


def write_scan(build: Path, folder: Path, side: int) -> Path:
    """Returns the deck."""
    image = folder / f"pores_{side}.npy"
    deck = image.with_suffix(".toml")
    if not deck.exists():
        subprocess.run([build / "bin/bench_noise", str(side), image], check=True)
        header = f"{{'descr': '|u1', 'fortran_order': False, 'shape': ({side}, {side}, {side}), }}"
        padded = header.ljust(117).encode() + b"\n"  # the data start at byte 128
        image.write_bytes(b"\x93NUMPY\x01\x00" + struct.pack("<H", len(padded)) + padded + image.read_bytes())
        deck.write_text(DECK.format(file=image.name))
    return deck
