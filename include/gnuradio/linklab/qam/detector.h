// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/qam/modulation.h>

#include <string>

namespace gr::linklab::qam {

/// What a preamble leaves unknown, as variances. Symbol n of a frame, from 0, has complex noise and
/// is turned by `phase + (first + n) * step` radians.
struct Uncertainty {
    double noise = 0, phase = 0, step = 0;
    double first = 1;
};

/// A frame as a detector sees it: each symbol turned back by its likeliest phase, with the
/// variance of the phase that is left.
struct Belief {
    std::vector<cf> symbols;
    std::vector<float> variances;
    float noise = 0;
    double step = 0;        ///< the phase step that `best` found, in radians a symbol
    double phase_noise = 0; ///< the variance of the random steps that `best` allowed for
};

/// Equation 8 in closed form: the log of the density of `symbol` given each point, up to a term
/// that all points share. The phase is von Mises with concentration 1 / `variance`.
LINKLAB_API void log_likelihoods(Alphabet points, cf symbol, float noise, float variance,
                                 float* out);

/// The distance of `symbol` from each point, over the reach of that point's region that way.
LINKLAB_API void normalised_distances(Alphabet points, cf symbol, float noise, float variance,
                                      float* out);

/// Symbols in, bits out. The receivers differ only in what they believe about the phase:
/// "conventional" takes it as 0, "paper" knows its prior, and "best" learns it from the frame.
class LINKLAB_API Detector {
public:
    /// `metric` is that of a trellis's branches: "likelihood" or "distance".
    Detector(Modulation modulation, const std::string& receiver, const std::string& metric);

    const Modulation& modulation() const { return d_modulation; }

    /// `secrets` is null unless the modulation is hidden. `pilots` are the known symbols just
    /// before the frame, each over what was sent; `best` uses them against phase noise.
    Belief believe(const cf* symbols, const uint8_t* secrets, size_t count,
                   const Uncertainty& prior, const std::vector<cf>& pilots = {}) const;

    /// Each writes `bits()` values for each symbol but the tail's. Soft values are log-likelihood
    /// ratios, positive for a 1.
    void hard(const Belief& belief, const uint8_t* secrets, uint8_t* bits) const;
    void soft(const Belief& belief, const uint8_t* secrets, float* ratios) const;

private:
    enum class Receiver { kConventional, kPaper, kBest };

    void learn_phase(Belief& belief, const uint8_t* secrets, const Uncertainty& prior) const;
    std::vector<uint16_t> decide(const Belief& belief, const uint8_t* secrets) const;

    /// Calls `take(n, scores)` with the log-likelihood of each value of each symbol.
    template <typename Take>
    void score(const Belief& belief, const uint8_t* secrets, Take take) const;

    Modulation d_modulation;
    Receiver d_receiver;
    bool d_by_distance;
    std::vector<cf> d_octant;       ///< a plain constellation's points in the first octant
    std::vector<uint16_t> d_mirror; ///< the labels of the eight images of each of those
};

} // namespace gr::linklab::qam
