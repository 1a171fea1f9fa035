// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/burst/detector.h>

namespace gr::linklab {

/// burst::Receiver as a block.
///
/// In: samples at any level. A jump in `rx_time` is taken as lost samples.
/// `bursts` gives a PDU of each burst's payload symbols, with its header and measurements.
/// `status` gives a dictionary for each `gap`, and for each burst that was `cut` short.
class LINKLAB_API burst_receiver : virtual public gr::block {
public:
    using sptr = std::shared_ptr<burst_receiver>;
    static sptr make(double sample_rate, double max_cfo = burst::kDefaultMaxCfo, int preamble = 0);
};

} // namespace gr::linklab
