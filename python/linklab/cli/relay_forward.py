# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab relay forward"""

from pathlib import Path
from typing import Any

from gnuradio import gr

from ..errors import InputError
from ..io.inputs import Input, StoredInput, is_radio
from ..linklab_python import mailbox
from ..messages import message_fields
from ..relay.forwarder import relay_forwarder
from . import options
from .bursts import NO_BURST, add_receive_options, max_cfo, open_burst_input
from .receiving import SignalProbe
from .relay_rx import report_event
from .report import DONE, NOTHING_FOUND, Report
from .sending import add_output_options, write_samples
from .summary import NO_SIGNAL, summarise


def register(verbs: options.Commands) -> None:
    parser = options.add_command(
        verbs, "forward", "be the relay: answer each of the source's bursts with parities", run
    )
    add_receive_options(parser)
    add_output_options(parser, radio="--tx-")
    parser.epilog = "A radio transmits on --freq unless --tx-freq is given."


class _Forwarded(Input):
    """An input, with a relay behind it."""

    def __init__(self, source: Input, forwarder: relay_forwarder) -> None:
        super().__init__(source.name, source.rate, None)
        self.messages, self.probe = mailbox(), SignalProbe(gr.sizeof_gr_complex)
        self._source, self._forwarder = source, forwarder

    def attach(self, flowgraph: Any) -> Any:
        samples = self._source.attach(flowgraph)
        flowgraph.connect(samples, self._forwarder)
        flowgraph.connect(samples, self.probe)
        flowgraph.msg_connect(self._forwarder, "status", self.messages, "in")
        return self._forwarder

    def seconds(self) -> float:
        return self._source.seconds()

    def check(self) -> None:
        self._source.check()
        self._forwarder.check()

    def end(self) -> bool:
        return self._source.end()

    def reads(self, path: Path) -> bool:
        return self._source.reads(path)


def run(args: options.Args, report: Report) -> int:
    source = open_burst_input(args.input, args)
    args.tx_freq = args.tx_freq or args.freq
    forwarder = relay_forwarder(source.rate, not is_radio(args.output), max_cfo(args, source))
    forwarded = _Forwarded(source, forwarder)

    def poll() -> None:
        for message in forwarded.messages.take():
            report_event(message_fields(message), report)

    write_samples(forwarded, args, report, args.output_format, poll=poll)
    count, seconds = forwarder.forwarded(), source.seconds()
    if seconds == 0 and isinstance(source, StoredInput) and not source.ended_early:
        raise InputError(f"{source.name} is empty: not one whole sample came")
    stage, advice = "frames", None
    if not count:
        stage, advice = (
            ("no-frame", NO_BURST) if forwarded.probe.heard else ("no-signal", NO_SIGNAL)
        )
    summarise(
        report, stage, count, seconds, f"{count} frame(s) forwarded in {seconds:.2f} s.", advice
    )
    return DONE if count else NOTHING_FOUND
