// SPDX-License-Identifier: GPL-3.0-or-later
// Whether what has been fitted is a frame, and its bits.

#include "polmux/frame_fit.h"
#include "polmux/scatter.h"

namespace gr::linklab::polmux {
namespace {

constexpr int kMostErased = 8, kMostErasedPilots = 3;
constexpr double kMostUneven = 2.5;   // the pilots' misfit against the data's, either way
constexpr double kMostOffEnergy = 55; // chi-square of 16 degrees passes it once in 300000
constexpr double kErasedSoft = 0.1, kSurestSoft = 100;
// Streams are one if their pairs lie this close, both against the signal and against the noise.
constexpr double kMonoShare = 2e-3, kMonoDistance = 4;

/// The difference of two symbols, in units of the noise.
Tones whitened(const Tones& symbol, const Tones& other, const std::array<double, kBins>& scales)
{
    Tones tones;
    for (int bin = 0; bin < kBins; ++bin)
        tones[bin] = (symbol[bin] - other[bin]) * scales[bin];
    return tones;
}

} // namespace

bool FrameFit::is_unbroken(const Model& model) const
{
    if (std::count(d_erased.begin(), d_erased.end(), true) > kMostErased ||
        std::count(d_erased.begin(), d_erased.begin() + kFirstDataSymbol, true) > kMostErasedPilots)
        return false;

    // A dropout can take so much of the data that the median no longer shows it.
    const auto data = d_misfit.begin() + kFirstDataSymbol;
    const double of_pilots = median<double>({d_misfit.begin(), data}),
                 of_data = median<double>({data, d_misfit.end()});
    if (std::max(of_pilots, of_data) >
        std::max(kMostUneven * std::min(of_pilots, of_data), kDistortion * d_signal))
        return false;

    std::array<Tones, kFirstDataSymbol> pilots;
    for (int k = 0; k < kFirstDataSymbol; ++k)
        pilots[k] = d_erased[k] ? Tones{} : d_cleaned[k];
    const Keying keying(pilots.data(), 1);
    double excess = 0;
    for (int bin = 0; bin < kBins; ++bin)
        excess += model.weight[bin] * (keying.off[bin] - kDistortion * keying.on[bin]);
    return excess < kMostOffEnergy;
}

double FrameFit::evidence(const Model& model) const
{
    constexpr double kNegligible = 1e-4, kRidge = 0.05; // the ridge is for inputs that are alike
    std::array<double, kBins> scales;
    Tones mean{};
    const double kept = std::count(d_erased.begin(), d_erased.end(), false);
    for (int bin = 0; bin < kBins; ++bin) {
        scales[bin] = std::sqrt(model.weight[bin]);
        for (int k = 0; k < kFrameSymbols; ++k)
            mean[bin] += d_erased[k] ? 0.0 : d_cleaned[k][bin] / kept;
    }
    Scatter as_noise, as_frame;
    double choices = 0; // what it costs to say which bits were sent
    for (int k = 0; k < kFrameSymbols; ++k) {
        if (d_erased[k])
            continue;
        as_noise.add(whitened(d_cleaned[k], mean, scales), 1);
        if (k < kFirstDataSymbol)
            as_frame.add(whitened(d_cleaned[k], model.expected(d_chances[k]), scales), 1);
        for (int pair = 0; pair < kPairs; ++pair)
            if (const double chance = d_chances[k].pairs[pair]; chance > kNegligible) {
                as_frame.add(whitened(d_cleaned[k], model.expected(pair), scales), chance);
                choices += chance * std::log(kPairs * chance);
            }
    }
    const double ridge = kRidge * kept;
    return kept * (as_noise.log_determinant(ridge) - as_frame.log_determinant(ridge)) / 2 - choices;
}

Frame FrameFit::frame(const Model& model) const
{
    Frame frame;
    frame.time = std::max(d_timing.symbol_start(0), 0.0) / kRate;
    frame.channel = model.channel();
    frame.clock_ppm = 1e6 * (d_timing.length / kFrameSamples - 1);
    for (int k = kFirstDataSymbol; k < kFrameSymbols; ++k) {
        const auto either = [&](int a, int b) {
            return log_add(-d_distances[k][a] / 2, -d_distances[k][b] / 2);
        };
        const double most = d_erased[k] ? kErasedSoft : kSurestSoft;
        float* soft = &frame.soft[k - kFirstDataSymbol];
        soft[0] = static_cast<float>(std::clamp(either(2, 3) - either(0, 1), -most, most));
        soft[kDataSymbols] =
            static_cast<float>(std::clamp(either(1, 3) - either(0, 2), -most, most));
    }
    for (int a = 0; a < kPairs; ++a)
        for (int b = 0; b < a; ++b)
            if (model.distance(model.expected(a), model.expected(b)) <
                std::min(kMonoShare * d_signal, kMonoDistance))
                frame.separable = false;
    return frame;
}

} // namespace gr::linklab::polmux
