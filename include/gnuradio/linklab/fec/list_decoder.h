// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/fec/convolutional.h>

#include <queue>

namespace gr::linklab::fec {

/// Log of the summed likelihood of all zero-tailed code words of `count` bits. A word's own log
/// likelihood is the sum of the log-likelihood ratios `llr` at its ones.
LINKLAB_API double log_sum_of_words(const float* llr, size_t count);

/// Lists the messages of a zero-tailed frame, the likeliest first.
class LINKLAB_API ListDecoder {
public:
    /// Messages more than `reach` nats less likely than the first are left out.
    ListDecoder(const float* llr, size_t count, float reach);

    /// Moves to the next message, or returns false when none is left.
    bool next();
    const uint8_t* bits() const { return &d_paths[d_paths.size() - d_steps]; }
    double log_likelihood() const { return d_best - d_loss; }

private:
    /// A path that follows `parent` back to `step` and takes the losing branch into `state`.
    struct Detour {
        float loss;
        uint32_t parent, step, state;
        bool operator<(const Detour& other) const { return loss > other.loss; }
    };
    void follow_survivors(size_t steps, unsigned state);

    size_t d_steps;
    float d_reach, d_loss = 0;
    double d_best = 0;
    std::vector<float> d_margin;
    std::vector<uint8_t> d_paths;
    std::priority_queue<Detour> d_detours;
};

} // namespace gr::linklab::fec
