// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/mimo/scheme.h>

#include <cstddef>
#include <memory>

namespace gr::linklab::mimo {

constexpr int kMostBlindJointSymbols = 1 << 12;

/// The `best` detector. It learns the channels, the noise and the speed of the fading from its own
/// decisions, and is told nothing but the scheme.
class LINKLAB_API BlindDetector {
public:
    explicit BlindDetector(Scheme scheme);

    struct Result {
        std::vector<uint8_t> labels; ///< each user's, for each vector after the first
        double snr_db;               ///< the users' total power over the noise, at one antenna
        double drift;                ///< the share of a channel's power that is new at each symbol
    };

    /// Decides `count` vectors, two or more, of `columns` samples.
    ///
    /// Only the vectors' inner products matter. So a simulation may give shorter vectors that have
    /// the same ones, with the true number of `antennas`; otherwise that equals `columns`.
    Result detect(const cf* vectors, size_t count, int columns, int antennas) const;

    const Scheme& scheme() const;

private:
    struct Tables;
    std::shared_ptr<const Tables> d_tables;
};

} // namespace gr::linklab::mimo
