# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab relay demo"""

from typing import Any

from ..burst import USUAL_RATE
from ..burst.source import BurstInput
from ..relay.channel import relay_channel
from ..relay.forwarder import relay_forwarder
from ..relay.frames import USUAL_BYTES, Source
from ..relay.receiver import relay_receiver
from . import options
from .receiving import Fields
from .relay_rx import Destination, add_receiver_options
from .report import Report


def register(verbs: options.Commands) -> None:
    parser = options.add_command(
        verbs, "demo", "send frames over three fading links, and see which the relay saves", run
    )
    decibels = options.number(-50, 100)
    parser.add_argument(
        "--snr",
        type=decibels,
        default=14.0,
        metavar="DB",
        help="mean Es/N0 of both links to the destination (default 14)",
    )
    parser.add_argument(
        "--snr-sr", type=decibels, default=25.0, metavar="DB", help="source-relay (default 25)"
    )
    parser.add_argument(
        "--frames", type=options.whole(1, 1e9), default=30, metavar="N", help="default: 30"
    )
    add_receiver_options(parser)
    options.add_seed(parser)


class _Demo(Destination):
    def __init__(self, args: options.Args, report: Report) -> None:
        source = Source(USUAL_RATE, run=args.seed % 2**32)
        texts = (f"This is frame {number}".ljust(USUAL_BYTES) for number in range(args.frames))
        bursts = BurstInput((source.send(text.encode()) for text in texts), USUAL_RATE)
        receiver = relay_receiver(USUAL_RATE, args.receiver, assume_sr=args.assume_sr)
        super().__init__([bursts], receiver, report)
        self._source = source
        self._air = relay_channel(args.snr, args.snr_sr, seed=args.seed)
        self._relay = relay_forwarder(USUAL_RATE)

    def ports(self) -> list[tuple[Any, int]]:
        self.flowgraph.connect(*super().ports(), (self._air, 0))
        self.flowgraph.connect((self._air, 0), self._relay, (self._air, 1))
        return [(self._air, 1)]

    def totals(self) -> tuple[str, Fields]:
        sent = self._source.sequence
        self.score["missed"] = sent - self.frames - self.score["damaged"]  # the first and last too
        words, more = super().totals()
        self.no_frame_advice = "No frame came through. Raise --snr."
        return words, more | {"sent": sent}


def run(args: options.Args, report: Report) -> int:
    report.note(
        f"{args.frames} frames cross three Rayleigh links, at a mean of {args.snr:g} dB to the destination and {args.snr_sr:g} dB to the relay."
    )
    return _Demo(args, report).run()
