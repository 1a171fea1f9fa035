# SPDX-License-Identifier: GPL-3.0-or-later
"""linklab record"""

import argparse
from collections.abc import Callable

from gnuradio import gr

from ..errors import InputError
from ..io.formats import RAW_FORMATS
from ..io.inputs import Input, StoredInput, is_radio, open_input
from ..io.outputs import SampleSink, open_output
from ..io.runner import run as run_flowgraph
from ..text import si
from . import options
from .report import DONE, Report


def register(commands: options.Commands) -> None:
    parser = options.add_command(
        commands, "record", "save samples as SigMF, with any gaps marked", run
    )
    options.add_input_options(parser)
    add_output_options(parser)
    parser.add_argument(
        "--freq",
        type=options.frequency,
        metavar="HZ",
        help="tune a radio here, or note it in the metadata",
    )


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output",
        metavar="OUTPUT",
        help="NAME.sigmf-meta, NAME.wav, a raw file such as NAME.cs16, or - for standard output",
    )
    parser.add_argument(
        "--output-format",
        type=str.lower,
        choices=RAW_FORMATS,
        help="default: --format if there is no raw input for it to describe; else cs16 from a radio, and cf32",
    )
    parser.add_argument("--force", action="store_true", help="replace OUTPUT if it exists")


def write_samples(
    source: Input,
    args: options.Args,
    report: Report,
    layout: str | None,
    prefer_sigmf: bool = False,
    poll: Callable[[], None] = lambda: None,
) -> SampleSink:
    stdout = report.give_away_stdout() if args.output == "-" else -1
    sink = open_output(
        args.output, source, layout, stdout, force=args.force, prefer_sigmf=prefer_sigmf
    )
    flowgraph = gr.top_block()
    flowgraph.connect(source.attach(flowgraph), sink)

    def watch() -> None:
        poll()
        sink.check()
        report.status(f"{sink.written / source.rate:.1f} s written, {sink.gaps} gap(s)")

    run_flowgraph(flowgraph, source, watch, on_stop=sink.end)
    if sink.gaps and not sink.marks_gaps:
        report.note(f"linklab: warning: {sink.gaps} gap(s) are not marked, which only SigMF can do")
    report.note(
        f"Wrote {sink.written / source.rate:.2f} s of {sink.layout.name} at {si(source.rate, 'S/s')} to {sink.label}."
    )
    return sink


def run(args: options.Args, report: Report) -> int:
    if is_radio(args.input) and not args.freq:
        raise InputError("a radio needs to be told where to listen: give --freq")
    source = open_input(args.input, options.input_options(args))
    sink = write_samples(
        source,
        args,
        report,
        args.output_format or (args.format if source.live else None),
        prefer_sigmf=True,
    )
    if isinstance(source, StoredInput) and not sink.written and not source.ended_early:
        raise InputError(f"{source.name} is empty: not one whole sample came")
    seconds = round((sink.written + sink.lost) / source.rate, 6)
    report.result(
        {
            "type": "recording",
            "samples": sink.written,
            "seconds": seconds,
            "gaps": sink.gaps,
            "lost_samples": sink.lost,
        },
        None,
    )
    return DONE
