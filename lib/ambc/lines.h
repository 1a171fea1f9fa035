// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ambc/tag_model.h"

namespace gr::linklab::ambc {

/// A tag that would explain the lines: its clock, its timing up to whole common periods, its gain.
struct LineFit {
    Timing timing; ///< `start` is some symbol's start near the frame's middle
    TagModel model;
    Spurs spurs;
};

/// Whatever it sends, a crystal-timed tag puts a quarter of its energy into a spectral line at each
/// tone. Over a frame those stand 20 dB above the noise where the preamble is still too weak to
/// find, and they give the clock, the timing within 8 ms and the gain.
class Lines {
public:
    /// Measures the lines over the last frame length of the window.
    explicit Lines(const Window& window);

    /// Track 0's lines, as a multiple of the least energy that is worth a fit.
    float strength() const;

    /// Whether the lines on the other tracks are clearly more than noise.
    bool on_other_tracks() const;

    struct Fits {
        std::vector<LineFit> tags; ///< likeliest first
        bool spur_likely = false;  ///< even the best leaves much of the lines unexplained
    };

    /// Fits a tag to the lines of the first `tracks` tracks, leaving out tones that have spurs.
    Fits fits(size_t tracks, Spurs spurs) const;

private:
    struct Axis {
        std::array<double, 2> noise;
        std::array<std::vector<cf>, 2> blocks; // by tone
        double weight;
    };
    using Phasors = std::vector<std::array<cd, 2>>; // by axis and tone
    struct Clock {
        double error, energy;
    };

    Phasors phasors(size_t axes, double clock_error) const;
    Clock find_clock(size_t first_axis, size_t axes, Spurs spurs) const;

    std::vector<Axis> d_axes;
    std::vector<std::array<std::vector<float>, 2>> d_spectra; // energy by axis, tone and clock step
    double d_middle;
    int d_blocks;
};

} // namespace gr::linklab::ambc
