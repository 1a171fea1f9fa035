# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab relay tx"""

import zlib
from collections.abc import Iterator

import numpy as np

from ..burst import LEAD_SAMPLES
from ..io.datagrams import is_network
from ..io.formats import Samples
from ..io.inputs import is_radio
from ..relay.frames import MOST_BYTES, USUAL_BYTES, Source, check_payload
from . import options
from .bursts import add_transmit_options, transmit
from .report import DONE, Report


def register(verbs: options.Commands) -> None:
    parser = options.add_command(verbs, "tx", "be the source: send frames of QPSK", run)
    add_transmit_options(parser)
    parser.add_argument(
        "--frames", type=options.whole(1, 1e15), default=100, metavar="N", help="default: 100"
    )
    content = parser.add_mutually_exclusive_group()
    content.add_argument(
        "--bytes",
        type=options.whole(1, MOST_BYTES),
        default=USUAL_BYTES,
        metavar="N",
        help=f"random bytes in a frame (default {USUAL_BYTES}: with the CRC, the paper's 100 symbols)",
    )
    content.add_argument(
        "--message", metavar="TEXT", help=f"send this, of up to {MOST_BYTES} bytes, in every frame"
    )
    parser.add_argument(
        "--gap",
        type=options.number(0, 3600),
        default=0.0,
        metavar="S",
        help="more silence after each burst, for a relay that answers late on the same frequency",
    )
    options.add_seed(parser)


def run(args: options.Args, report: Report) -> int:
    message = None if args.message is None else check_payload(args.message)
    rng = np.random.default_rng(args.seed)
    # The same options give the same file. On the air, each start must differ from the last.
    number = zlib.crc32(repr((args.seed, args.bytes, message)).encode())
    live = is_radio(args.output) or is_network(args.output)
    source = Source(args.rate, args.gap, None if live else number)

    def bursts() -> Iterator[Samples]:
        position = LEAD_SAMPLES
        for _ in range(args.frames):
            payload, time = message or rng.bytes(args.bytes), position / args.rate
            fields = {"payload": payload.hex(), "time": round(time, 7), "sequence": source.sequence}
            report.result(
                {"type": "frame", **fields}, f"{time:9.4f} s  #{source.sequence:<5} {payload.hex()}"
            )
            samples = source.send(payload)
            position += len(samples)
            yield samples

    transmit(bursts(), args, report)
    return DONE
