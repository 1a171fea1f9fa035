// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "lte/signals.h"

namespace gr::linklab::lte {

/// A symbol that the tracker transforms, and what it has learnt about it.
struct Step {
    Place place;
    double body_s;         ///< from the start of its half frame
    int first_port, ports; ///< no ports: the secondary synchronisation signal
    std::vector<cf> conjugates;
    bool certain; ///< has pilots in every configuration
    bool in_use;
    size_t leader; ///< the step whose use this one shares; itself for ports 0 and 1
    double likeness = 0;
    size_t looks = 0;

    /// Learns from Loops::likeness() whether the symbol is sent: it may be uplink, a guard period
    /// or multicast.
    void learn(double seen);

    /// Whether to look at the symbol in this frame, for learning's sake.
    bool due_for_look(int64_t frame) const;
};

/// The steps of one radio frame, in order.
std::vector<Step> frame_schedule(const Cell& cell, int n_rb);

} // namespace gr::linklab::lte
