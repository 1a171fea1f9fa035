// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/// A BFSK demodulator: polmux::DelayProduct as a block. Its output lags by 16 samples.
class LINKLAB_API polmux_delay_product : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<polmux_delay_product>;
    static sptr make(int delay = 5, double cutoff = 0.1);
};

} // namespace gr::linklab
