// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/// Keeps the messages that reach `in` for a program to take. It loses none as a flowgraph ends,
/// even when several blocks write to it.
class LINKLAB_API mailbox : virtual public gr::block {
public:
    using sptr = std::shared_ptr<mailbox>;
    static sptr make();

    /// The messages since the last call, oldest first.
    virtual std::vector<pmt::pmt_t> take() = 0;
};

} // namespace gr::linklab
