# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole receiver as one block."""

from gnuradio import gr

from ..linklab_python import ambc_decoder, crs_extractor
from ..lte import CHANNEL_SAMPLE, DEFAULT_MAX_CFO_HZ


class ambc_receiver(gr.hier_block2):
    """IQ in; a PDU on `frames` for each good frame, and dictionaries on `status`.

    With `views`, output 0 has the channel samples and output 1 the sync metric.
    """

    def __init__(
        self,
        sample_rate: float,
        receiver: str = "best",
        max_cfo_hz: float = DEFAULT_MAX_CFO_HZ,
        pci: int = -1,
        coded: bool = True,
        use_data: bool = True,
        views: bool = False,
    ) -> None:
        outputs = gr.io_signature.makev(2, 2, [CHANNEL_SAMPLE.itemsize, gr.sizeof_float])
        super().__init__(
            "ambc_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            outputs if views else gr.io_signature(0, 0, 0),
        )
        self._extractor = crs_extractor(
            sample_rate, max_cfo_hz, pci, use_data and receiver == "best"
        )
        self._decoder = ambc_decoder(receiver, coded)
        self.connect(self, self._extractor, self._decoder)
        for port in ("frames", "status"):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._decoder, port, self, port)
        if views:
            self.connect(self._extractor, (self, 0))
            self.connect(self._decoder, (self, 1))
