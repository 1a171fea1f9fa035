# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab mimo demo"""

import numpy as np

from ..burst import DEFAULT_MAX_CFO, USUAL_RATE
from ..burst.source import BurstInput
from ..mimo import RECEIVERS, make_design
from ..mimo.receiver import MOST_CHANNELS
from ..sweep import Tally
from . import mimo_options, options
from .mimo_rx import MimoListener
from .mimo_tx import Sending, add_scene_options
from .report import Report

_BLOCKS = 10  # of 1000 symbols, at least, for each error rate


def register(verbs: options.Commands) -> None:
    parser = options.add_command(
        verbs,
        "demo",
        "compare the receivers, then decode users who send at once to a simulated array",
        run,
    )
    parser.add_argument(
        "--receiver", choices=RECEIVERS, default="best", help="for the frames (default: best)"
    )
    mimo_options.add_design(parser)
    parser.add_argument(
        "--antennas",
        type=options.whole(1, MOST_CHANNELS),
        default=32,
        metavar="N",
        help="default: 32",
    )
    add_scene_options(parser)
    options.add_seed(parser)
    parser.set_defaults(user=None, frames=3, bytes=None, gap=0, rate=USUAL_RATE)


def run(args: options.Args, report: Report) -> int:
    from ..mimo.model import MimoExperiment

    design = make_design(args.design or "C", args.users, args.order)
    place = {"antennas": args.antennas, "snr_db": args.snr or 0.0, "doppler": args.doppler or 0.0}
    report.result(
        None,
        f"Design {design.name}: {design.users} user(s) of order {design.order}, {args.antennas} antennas, {place['snr_db']:g} dB, no pilots.",
    )
    for receiver in reversed(RECEIVERS):
        point = {"receiver": receiver} | place
        rng, tally = np.random.default_rng(args.seed), Tally()
        while tally["blocks"] < _BLOCKS:
            tally.update(MimoExperiment(design).trial(point, rng))
        figures = tally.figures()
        report.result(
            {"type": "point"} | point | figures,
            f"  {receiver:>5}: {figures['errors']} of {figures['bits']} bits wrong, BER {figures['ber']:.1e}",
        )
    report.result(
        None,
        f"Frames sent at once, each user with its own delay and carrier, to `{args.receiver}`:",
    )
    args.message = [
        f"Hello from user {user + 1}, over the same air".encode() for user in range(design.users)
    ]
    source = BurstInput(Sending(args), USUAL_RATE, channels=args.antennas)
    return MimoListener(source, args.receiver, design.users, DEFAULT_MAX_CFO, report).run()
