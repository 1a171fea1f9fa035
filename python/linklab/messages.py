# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's messages as Python values, and back."""

from typing import Any

import numpy as np
import pmt
from numpy.typing import NDArray


def message_fields(message: Any) -> dict[str, Any]:
    """A PDU or a status as a dictionary. A PDU's vector is `payload`: bytes, or else an array."""
    if pmt.is_pair(message) and pmt.is_uniform_vector(vector := pmt.cdr(message)):
        values = pmt.to_python(vector)
        payload = values.tobytes() if pmt.is_u8vector(vector) else values
        return {**(pmt.to_python(pmt.car(message)) or {}), "payload": payload}
    fields = pmt.to_python(message)
    return fields if isinstance(fields, dict) else {}


def make_pdu(fields: dict[str, Any], payload: bytes | NDArray[Any]) -> Any:
    vector = np.frombuffer(payload, np.uint8) if isinstance(payload, bytes) else payload
    return pmt.cons(pmt.to_pmt(fields), pmt.to_pmt(vector))
