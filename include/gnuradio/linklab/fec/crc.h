// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::linklab::fec {

/// CRC-16 of 36.212 5.1.1 (polynomial 0x1021, initial value 0) over bits held one to a byte.
/// A message followed by its own CRC gives 0.
LINKLAB_API uint16_t crc16(const uint8_t* bits, size_t count);

} // namespace gr::linklab::fec
