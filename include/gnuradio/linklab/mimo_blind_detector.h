// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/mimo/scheme.h>

namespace gr::linklab {

/// mimo::BlindDetector as a block: vectors of antennas in, and for each a label out for each user.
/// It decides `block_symbols` at a time, and says on `status` what it learnt from them.
class LINKLAB_API mimo_blind_detector : virtual public gr::block {
public:
    using sptr = std::shared_ptr<mimo_blind_detector>;
    static sptr make(const mimo::Scheme& scheme, int antennas, int block_symbols = 1000);
};

} // namespace gr::linklab
