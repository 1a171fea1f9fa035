// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/mimo/scheme.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/// mimo::JointDetector as a block: the combiner's product in, and its energy too for ASK and APSK;
/// a stream of labels out for each user.
class LINKLAB_API mimo_joint_detector : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<mimo_joint_detector>;
    static sptr make(const mimo::Scheme& scheme, float signal_power = 1, float noise_power = 1);
};

} // namespace gr::linklab
