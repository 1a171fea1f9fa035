# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's messages as Python values, and back."""

from typing import Any

import pmt
from numpy.typing import NDArray

from .linklab_python import to_pmt, to_python


def message_fields(message: Any) -> dict[str, Any]:
    """A PDU or a status as a dictionary. A PDU's vector is `payload`: bytes, or else an array."""
    if pmt.is_pair(message) and pmt.is_uniform_vector(vector := pmt.cdr(message)):
        values = to_python(vector)
        payload = values.tobytes() if pmt.is_u8vector(vector) else values
        return {**(to_python(pmt.car(message)) or {}), "payload": payload}
    fields = to_python(message)
    return fields if isinstance(fields, dict) else {}


def make_pdu(fields: dict[str, Any], payload: bytes | NDArray[Any]) -> Any:
    return pmt.cons(to_pmt(fields), to_pmt(payload))
