// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <volk/volk_alloc.hh>

namespace gr::linklab::lte {

/// The running mean and noise of one port's channel on every sixth subcarrier. A port has two
/// combs, three subcarriers apart.
struct Comb {
    volk::vector<cf> mean;
    volk::vector<float> noise, precision; // the variance, and one over it
    size_t updates = 0;
};

} // namespace gr::linklab::lte
