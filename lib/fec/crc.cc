// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/fec/crc.h>

namespace gr::linklab::fec {

uint16_t crc16(const uint8_t* bits, size_t count)
{
    unsigned crc = 0;
    for (size_t i = 0; i < count; ++i)
        crc = (crc << 1) ^ (((crc >> 15) ^ bits[i]) & 1) * 0x1021;
    return static_cast<uint16_t>(crc);
}

} // namespace gr::linklab::fec
