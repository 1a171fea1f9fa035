// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/// Left and right audio in, frames out: polmux::Receiver as a block.
///
/// `frames` gives a PDU of 176 bits, with `time`, `snr_db`, `clock_ppm`, `matrix` and `soft`.
/// `status` gives `lock`, `loss`, and `mono` for frames whose streams cannot be told apart.
class LINKLAB_API polmux_detector : virtual public gr::block {
public:
    using sptr = std::shared_ptr<polmux_detector>;
    static sptr make(double sample_rate = 22050, const std::string& receiver = "best");
};

} // namespace gr::linklab
