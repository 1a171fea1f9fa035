// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "polmux/gain_sums.h"

namespace gr::linklab::polmux {

/// Where a frame lies, in samples. The error of its middle is independent of that of its length.
struct Timing {
    double middle = 0, length = kFrameSamples;

    double symbol_start(int k) const
    {
        return middle + (static_cast<double>(k) / kFrameSymbols - 0.5) * length;
    }
};

/// One frame's symbols, and the steps of fitting gains, timing and bits to them in turn.
class FrameFit {
public:
    FrameFit(const Stereo& audio, Timing timing);

    Timing timing() const { return d_timing; }

    /// Weighs the four pairs of bits in each symbol, and erases symbols that fit none.
    void decide(const Model& model);

    /// Of the first `symbols` that are not erased. The pilots need no decide() first.
    GainSums sums(int symbols = kFrameSymbols) const;

    /// After decide(): moves the frame so that the tones' phases are the model's, and with
    /// `stretch` also so that they do not turn along it. A phase is a far finer measure than a
    /// symbol's edge.
    void align_phases(const Model& model, bool stretch);

    /// How many samples later the symbols' edges lie, whatever the tones' phases are.
    double edge_error(const Model& model) const;
    void delay(double samples);

    // These too come after decide().

    /// A data symbol's mean energy, in units of the noise.
    double signal() const { return d_signal; }
    /// Whether all of the frame fits alike, and each pilot is alone.
    bool is_unbroken(const Model& model) const;
    /// The log of how much likelier the symbols are as a frame than as Gaussian noise with any
    /// mean and covariance, which a steady tone and mono noise both are.
    double evidence(const Model& model) const;
    Frame frame(const Model& model) const;

private:
    static constexpr int kPairs = 4; // 2 * left bit + right bit
    // A misfit below this share of the signal is a card's distortion, however low the noise.
    static constexpr double kDistortion = 0.12;

    const Chances& before(int k) const;
    const Chances& after(int k) const { return d_chances[(k + 1) % kFrameSymbols]; }
    void sample();
    void weigh_pairs(int k);

    const Stereo& d_audio;
    Timing d_timing;
    std::array<Tones, kFrameSymbols> d_symbols, d_cleaned; // with and without the spill
    std::array<Chances, kFrameSymbols> d_chances{};
    std::array<std::array<double, kPairs>, kFrameSymbols> d_distances{};
    std::array<double, kFrameSymbols> d_misfit{};
    std::array<bool, kFrameSymbols> d_erased{};
    double d_signal = 0;
};

} // namespace gr::linklab::polmux
