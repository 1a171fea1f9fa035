// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "prediction.h"

#include <cstddef>

namespace gr::linklab::mimo {

/// Looks for the likeliest path through a block. Each survivor learns channels of its own.
class BeamSearch {
public:
    /// The scheme must outlive it.
    explicit BeamSearch(const Scheme& scheme);

    struct Found {
        Path path;
        double cost; ///< minus the log of its likelihood, but for a constant
    };

    /// Decides the vectors from `first` up to `end`, or to the end of the block. `start` is a
    /// Kalman or a Window that has learnt those before.
    template <typename Predictor>
    Found search(const Predictor& start, size_t first = 0, size_t end = SIZE_MAX) const;

private:
    const Scheme& d_scheme;
    size_t d_term_count;
    std::vector<double> d_terms; ///< a row for each term, a column for each joint symbol
};

} // namespace gr::linklab::mimo
