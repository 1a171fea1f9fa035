# SPDX-License-Identifier: GPL-3.0-or-later
"""The program that makes a Raspberry Pi Pico a tag."""

from ..errors import in_range
from . import GAP_S, PREAMBLE_SYMBOLS, SYMBOL_S, frame_symbols

_PROGRAM = """\
# A backscatter tag for gr-linklab. Save it on a Raspberry Pi Pico as main.py.
#
# A PIO state machine moves the pin from the crystal's clock, 2500 states a second, so the tones
# stay coherent whatever Python is doing. Its queue holds 80 ms, ample for a garbage collection.
import rp2
from machine import Pin

PIN = {pin}  # high: reflecting
PAYLOAD = {payload}
COUNT = {count}  # if True, the last four bytes count up from frame to frame
CODED = {coded}
PREAMBLE = {preamble}
GAP_WORDS = {gap_words}  # of 10 ms each


@rp2.asm_pio(
    out_init=rp2.PIO.OUT_LOW,
    out_shiftdir=rp2.PIO.SHIFT_RIGHT,
    autopull=True,
    pull_thresh=25,
    fifo_join=rp2.PIO.JOIN_TX,
)
def switch():
    out(pins, 1)[3]


def words(half_cycle):
    # One symbol is 100 states, in four words with the first state lowest.
    return [
        sum(1 << i for i in range(25) if (25 * word + i) // half_cycle % 2 == 0)
        for word in range(4)
    ]


def symbols(payload):
    yield from PREAMBLE
    crc = register = 0
    for i in range(102 if CODED else 80):
        if i < 80:
            bit = payload[i // 8] >> (7 - i % 8) & 1
        else:  # the CRC-16, which leaves zeros behind it for the tail
            bit = crc >> 15
        crc = (crc << 1 & 0xFFFF) ^ (0x1021 if (crc >> 15) ^ bit else 0)
        register = register >> 1 | bit << 6
        if CODED:
            for generator in (0o133, 0o171, 0o165):
                yield bin(register & generator).count("1") & 1
        else:
            yield bit


def main():
    tones = (words(5), words(2))  # 250 Hz and 625 Hz
    payload = bytearray(PAYLOAD)
    # 10 kHz divides the system clock exactly, so the state machine has no jitter.
    machine = rp2.StateMachine(0, switch, freq=10_000, out_base=Pin(PIN))
    machine.active(1)
    while True:
        for _ in range(GAP_WORDS):
            machine.put(0)
        for symbol in symbols(payload):
            for word in tones[symbol]:
                machine.put(word)
        for i in (9, 8, 7, 6) if COUNT else ():
            payload[i] = (payload[i] + 1) & 0xFF
            if payload[i]:
                break


main()
"""


def pico_program(
    payload: bytes, pin: int = 15, count: bool = False, gap_s: float = GAP_S, coded: bool = True
) -> str:
    """MicroPython for an RP2040 or RP2350. The payload goes in as numbers, never as text."""
    in_range("the pin", pin, 0, 28)
    in_range("the gap in seconds", gap_s, 0.1, 86400)
    return _PROGRAM.format(
        pin=pin,
        payload=f"bytes(({', '.join(f'0x{byte:02X}' for byte in payload)}))",
        count=count,
        coded=coded,
        preamble=tuple(frame_symbols(payload, coded)[:PREAMBLE_SYMBOLS].tolist()),
        gap_words=round(gap_s / (SYMBOL_S / 4)),
    )
