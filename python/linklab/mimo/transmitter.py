# SPDX-License-Identifier: GPL-3.0-or-later
"""One user's end of the link."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ..burst import Kind
from ..errors import InputError, in_range
from ..io.guarded import Buffers, GuardedBlock
from ..linklab_python import burst_modulator
from ..messages import make_pdu, message_fields
from . import Modulator, frames, make_design


class mimo_modulator(GuardedBlock):
    """Labels in, one user's differential symbols out. Bits above the order's are ignored."""

    def __init__(
        self,
        design: str | Sequence[Sequence[float]] = "C",
        users: int | None = None,
        order: int | None = None,
        user: int = 1,
        powers: Sequence[float] | None = None,
    ) -> None:
        made = make_design(design, users, order, powers)
        core = Modulator(made, user)
        super().__init__("mimo_modulator", [np.uint8], [np.complex64])
        self._core, self._mask = core, np.uint8(made.order - 1)

    def step(self, inputs: Buffers, outputs: Buffers) -> int:
        outputs[0][:] = self._core(inputs[0] & self._mask)
        return len(outputs[0])


class _Framer(gr.basic_block):
    """PDUs of bytes in; PDUs of symbols out, for a burst_modulator."""

    def __init__(self, sender: frames.Sender) -> None:
        gr.basic_block.__init__(self, "mimo_framer", None, None)
        self._sender = sender
        fields = np.frombuffer(frames.header_fields(*sender), np.uint8)
        self._header = {"kind": int(Kind.MIMO), "fields": fields}
        self.message_port_register_in(pmt.intern("payloads"))
        self.message_port_register_out(pmt.intern("bursts"))
        self.set_msg_handler(pmt.intern("payloads"), self.frame)

    def frame(self, message: Any) -> None:
        try:
            payload = message_fields(message).get("payload")
            if not isinstance(payload, bytes):
                raise InputError("it must be a PDU of bytes")
            symbols = frames.payload_symbols(*self._sender, payload)
        except ValueError as error:
            self.logger.warn(f"a message was not sent: {error}")
        else:
            self.message_port_pub(pmt.intern("bursts"), make_pdu(self._header, symbols))


class mimo_transmitter(gr.hier_block2):
    """A PDU of bytes on `payloads` becomes one burst of this user's samples.

    With `continuous` there is silence between bursts, and otherwise nothing.
    """

    def __init__(
        self,
        design: str = "C",
        users: int | None = None,
        order: int | None = None,
        user: int = 1,
        continuous: bool = False,
    ) -> None:
        made = make_design(design, users, order)
        in_range("the user", user, 1, made.users)
        super().__init__(
            "mimo_transmitter",
            gr.io_signature(0, 0, 0),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self._framer = _Framer(frames.Sender(made, user))
        modulator = burst_modulator(continuous, user - 1)
        self.message_port_register_hier_in("payloads")
        self.msg_connect(self, "payloads", self._framer, "payloads")
        self.msg_connect(self._framer, "bursts", modulator, "bursts")
        self.connect(modulator, blocks.multiply_const_cc(frames.amplitude(made, user)), self)
