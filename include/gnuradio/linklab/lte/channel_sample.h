// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <cstdint>

namespace gr::linklab::lte {

/// What one pilot symbol says about changes in the channel: the item that travels from the LTE
/// front end to a backscatter decoder. Python knows it as linklab.lte.CHANNEL_SAMPLE.
///
/// A gain is the channel divided by its own recent mean, so it stays near 1; its weight is one
/// over its noise variance. A sample with no weight only marks the passing of time.
struct ChannelSample {
    /// Four sub-bands on each of ports 0 and 1, or two on each port of a four-port cell.
    static constexpr int kBranches = 8;

    double time;     ///< the middle of the symbol, in seconds of input
    float power;     ///< mean squared magnitude of port 0's estimates; 0 without port 0
    float magnitude; ///< sum of the magnitudes of port 0's estimates
    cf gain;         ///< over all pilots, and over the data elements that could be decided
    float weight;
    uint8_t slot, symbol;
    uint8_t ports;             ///< how many have pilots in this symbol: 0, 1 or 2
    uint8_t n_rb;              ///< resource blocks held by the input
    cf branch_gain[kBranches]; ///< from the pilots alone
    float branch_weight[kBranches];
};
static_assert(sizeof(ChannelSample) == 128);

} // namespace gr::linklab::lte
