// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "beam_search.h"
#include "model_fit.h"

namespace gr::linklab::mimo {

/// The share of `a`, from `first` on, that `b` has too.
double agreement(const Path& a, const Path& b, size_t first = 0);

/// Ways to go from no knowledge of a block to a fit. Each may end at a false one.
class Acquisition {
public:
    /// All three must outlive it.
    Acquisition(const Scheme& scheme, const BeamSearch& search, const Block& block);

    /// For slow channels: searches with a filter that forgets by `drift`, so that a bad beginning
    /// can come right, then to and fro, each pass beginning with the decisions that ended the last.
    Fit slow(double drift, bool backward) const;
    /// Whether a short start from the far end makes the same decisions, which spares a whole one.
    bool witnessed(const Path& path, double drift) const;
    /// For fast channels: finds the Doppler, then searches and fits by turns.
    Fit fast(bool backward) const;
    /// The Doppler that suits the block's first symbols.
    double first_doppler() const { return probed(Lags(d_block)).speed; }

    /// The labels that the paper's detector gives, at the level that the block shows.
    std::vector<uint8_t> by_papers_rule() const;

    double signal() const { return d_signal; }

private:
    const Block& block(bool backward) const { return backward ? d_mirror : d_block; }
    Path mirrored(const Path& path) const;
    Kalman taught(const Path& path, size_t count, const Model& model, bool backward) const;
    Path completed(Path path, size_t kept, const Kalman& filter) const;
    Fit to_and_fro(const Fit& fit, bool backward) const;
    Model probed(const Lags& lags) const;
    bool reassign(Kalman& filter, size_t first) const;

    const Scheme& d_scheme;
    const BeamSearch& d_search;
    const Block& d_block;
    const Block d_mirror;
    const double d_signal;
};

} // namespace gr::linklab::mimo
