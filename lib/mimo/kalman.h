// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block.h"
#include "prediction.h"

namespace gr::linklab::mimo {

/// Predicts slow channels from all the decisions so far. Its covariance is the same at every
/// antenna. The model's speed is the share of a channel's power that is new at each symbol.
class Kalman {
public:
    /// Knows nothing but the model. The scheme and the block must outlive it.
    Kalman(const Scheme& scheme, const Block& block, const Model& model);

    const Block& block() const { return *d_block; }
    const Prediction& predict(size_t n);
    /// Becomes `before`, which may be itself, once told that the vector it predicted was `joint`.
    Surprise learn(const Kalman& before, size_t n, int joint);

    void swap_users(int a, int b);
    void amplify(double gain);
    /// Minus the log of how well the channels' powers suit the users', but for a constant.
    double power_cost() const;

private:
    size_t length() const { return 2 * d_block->width(); }
    float* channel(int user) { return &d_channels[length() * user]; }
    const float* channel(int user) const { return &d_channels[length() * user]; }

    const Scheme* d_scheme;
    const Block* d_block;
    Model d_model;
    double d_kept; ///< of a channel's amplitude, at each symbol
    std::vector<float> d_channels;
    Prediction d_next;
};

} // namespace gr::linklab::mimo
