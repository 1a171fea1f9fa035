// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab::io {

/// Counts a radio's samples, with those that its `rx_time` tags show as lost. If its output is
/// connected it passes them on, and ends the stream when the count reaches `limit`. An item is
/// a sample for each of `channels`.
class LINKLAB_API signal_clock : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<signal_clock>;
    static sptr make(double sample_rate, int64_t limit, int channels = 1);

    virtual int64_t position() const = 0;
};

} // namespace gr::linklab::io
