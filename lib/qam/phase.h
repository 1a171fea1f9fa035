// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/qam/detector.h>

namespace gr::linklab::qam {

// The phase has a constant step, and on top of that a random walk: the oscillators' phase noise.

/// One account of a frame.
struct Track {
    std::vector<float> phases;
    std::vector<cf> points;
    double phase_noise = 0; ///< the variance of the walk's steps
};

/// The covariance of the first symbol's phase and of the step.
struct Spread {
    double phase, both, step;
};

/// The prior, widened by what phase noise did to the preamble's estimates.
Spread first_spread(const Uncertainty& prior, double phase_noise);

/// Where a frame starts, by the pilots before it: a factor for its symbols, and their noise.
struct Anchor {
    cf factor;
    double noise;
};

/// Phase noise bends the pilots away from the straight line that was fitted to them. That line then
/// misses the frame's first phase, and its misfit passes for additive `noise`. This mends both.
Anchor anchor(const std::vector<cf>& pilots, double noise);

/// The likeliest account among those of a bank of Kalman filters, each of which starts from its own
/// guess of the step and of the phase noise, and follows its own decisions.
Track search_phase(const Modulation& modulation, const std::vector<cf>& symbols,
                   const uint8_t* secrets, const Uncertainty& prior);

/// Gives each symbol the phase that all the others, before and after it, point to. It is left out
/// itself, so that a wrong decision does not confirm itself. The track takes the new phases.
Belief smooth_phase(const std::vector<cf>& symbols, const Uncertainty& prior, Track& track);

} // namespace gr::linklab::qam
