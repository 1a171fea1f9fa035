// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kalman.h"
#include "window.h"

namespace gr::linklab::mimo {

/// A path, and the model that explains a block best with it.
struct Fit {
    Path path;
    Model model;
    double cost; ///< minus the log of the block's likelihood, but for a constant
};

/// The signal's share of the power, roughly and without decisions, if a channel has this
/// `correlation` from one symbol to the next.
double blind_signal(const Scheme& scheme, const Block& block, double correlation = 1);

/// Climb from `guess` to the likeliest model for a Kalman, or for a Window.
Fit fit_slow(const Scheme& scheme, const Block& block, Path path, const Model& guess);
Fit fit_fast(const Scheme& scheme, const Lags& lags, Path path, const Model& guess);

} // namespace gr::linklab::mimo
