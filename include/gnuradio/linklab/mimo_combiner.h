// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/// Vectors of antennas in; mimo::combine's product out, and its energy on an optional second
/// output.
class LINKLAB_API mimo_combiner : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<mimo_combiner>;
    /// Combines the first `used` antennas, or all of them for 0.
    static sptr make(int antennas, int used = 0);
    virtual void set_used(int used) = 0;
};

} // namespace gr::linklab
