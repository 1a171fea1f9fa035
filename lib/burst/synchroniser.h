// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/burst/receiver.h>

namespace gr::linklab::burst {

/// Samples from `start` on, of a stream.
struct Stretch {
    const std::vector<cf>& samples;
    int64_t start;
};

/// Works out one burst's timing, carrier and gain from its known symbols.
class Synchroniser {
public:
    Synchroniser(Detector::Detection detection, int preamble);

    /// Needs kFrontSymbols. Returns whether there is a header.
    bool read_header(Stretch held);

    /// Needs the trailer too; without it the estimates are those of the header.
    Burst read_payload(Stretch held);

    /// The first sample that is needed, and the one after the last that `symbols` need.
    int64_t begin() const { return d_origin - kSlack; }
    int64_t end(int symbols) const { return d_origin + symbols * kSamplesPerSymbol + kSlack; }

    int payload_symbols() const { return d_burst.header.symbols; }

private:
    static constexpr int kSlack = kPulseReach + 8;

    /// The least-squares explanation of received symbols by known ones.
    struct Fit {
        cd gain;       ///< in their middle
        double late;   ///< in samples
        double step;   ///< in radians a symbol
        double noise;  ///< against the gain
        double slopes; ///< their energy, which says how well `late` is known
    };
    static Fit fit(const Symbols& received, const Symbols& known);

    Symbols receive(Stretch held, int from, int count, double later = 0) const;
    std::optional<Header> search_header(const Symbols& front, const Fit& preamble) const;
    void use_trailer(Stretch held);

    int d_preamble;
    int64_t d_origin;
    Grid d_grid; // from d_origin
    Fit d_front{};
    Burst d_burst;
};

} // namespace gr::linklab::burst
