// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block.h"
#include "prediction.h"

#include <array>

namespace gr::linklab::mimo {

constexpr int kWindow = 8;

/// For each vector of a block, the inner products with it of itself and those in its window.
class Lags {
public:
    /// The block must outlive it.
    explicit Lags(const Block& block);

    const Block& block() const { return d_block; }
    cd inner(size_t n, int lag) const { return d_products[n][lag]; }

private:
    const Block& d_block;
    std::vector<std::array<cd, kWindow + 1>> d_products;
};

/// Predicts fast channels from the last few decisions, with a Wiener filter for Jakes's spectrum.
/// The model's speed is the Doppler shift over the symbol rate.
///
/// Such channels are smoother than the Kalman filter supposes, and wrong decisions can make up the
/// difference for it. This predictor is the best there is for its window, so they cannot.
class Window {
public:
    /// The scheme and the lags must outlive it.
    Window(const Scheme& scheme, const Lags& lags, const Model& model);

    const Block& block() const { return d_lags->block(); }
    const Prediction& predict(size_t n);
    /// Becomes `before`, which may be itself, once told that the vector it predicted was `joint`.
    Surprise learn(const Window& before, size_t n, int joint);

    /// Of a channel with itself, `lag` symbols later.
    static double correlation(double doppler, int lag);

private:
    using Column = std::array<cd, kWindow>; ///< the latest vector first

    const Scheme* d_scheme;
    const Lags* d_lags;
    double d_noise;
    std::array<double, kWindow + 1> d_signal; ///< times the correlation at each lag
    std::vector<Column> d_sent;               ///< by each user, against its last phase
    std::vector<Column> d_weights;            ///< that give each user's channel
    Prediction d_next;
};

} // namespace gr::linklab::mimo
