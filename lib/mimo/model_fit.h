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

/// The signal that the products of neighbouring vectors show, which needs no decisions.
double blind_signal(const Scheme& scheme, const Block& block);

/// Climb from `guess` to the likeliest model for a Kalman, or for a Window.
Fit fit_slow(const Scheme& scheme, const Block& block, Path path, const Model& guess);
Fit fit_fast(const Scheme& scheme, const Lags& lags, Path path, const Model& guess);

} // namespace gr::linklab::mimo
