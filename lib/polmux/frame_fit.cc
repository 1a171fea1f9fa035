// SPDX-License-Identifier: GPL-3.0-or-later
#include "polmux/frame_fit.h"

namespace gr::linklab::polmux {
namespace {

// Noise takes one symbol in a thousand this far beyond the median misfit (chi-square, 8 degrees).
constexpr double kOutlier = 3.6;
constexpr double kLengthVariance = 0.25; // before any measurement: a clock within 450 ppm
constexpr double kEdgeProbe = 2;         // the waveform is so smooth that less shows nothing
constexpr Chances kUnknown{{0.5, 0.5, 0.5, 0.5}, {0.25, 0.25, 0.25, 0.25}};

} // namespace

FrameFit::FrameFit(const Stereo& audio, Timing timing) : d_audio(audio), d_timing(timing)
{
    std::fill(d_chances.begin() + kFirstDataSymbol, d_chances.end(), kUnknown);
    for (int k = 0; k < kFirstDataSymbol; ++k)
        d_chances[k].terms[term_of(k / kPilotSymbols, kBarker[k % kPilotSymbols])] = 1;
    sample();
}

const Chances& FrameFit::before(int k) const
{
    return k ? d_chances[k - 1] : kUnknown;
}

void FrameFit::sample()
{
    for (int k = 0; k < kFrameSymbols; ++k)
        d_symbols[k] = tones_at(d_audio, d_timing.symbol_start(k));
}

LINKLAB_VECTORISED void FrameFit::decide(const Model& model)
{
    std::array<Tones, kPairs> pairs;
    d_signal = 0;
    for (int pair = 0; pair < kPairs; ++pair) {
        pairs[pair] = model.expected(pair);
        d_signal += model.distance(pairs[pair], {}) / kPairs;
    }
    for (int k = 0; k < kFrameSymbols; ++k) {
        const Tones trailing = model.expected(before(k), kOwnTerms),
                    leading = model.expected(after(k), 2 * kOwnTerms);
        Tones& symbol = d_cleaned[k];
        for (int bin = 0; bin < kBins; ++bin)
            symbol[bin] = d_symbols[k][bin] - trailing[bin] - leading[bin];
        if (k < kFirstDataSymbol) {
            d_misfit[k] = model.distance(symbol, model.expected(d_chances[k]));
            continue;
        }
        for (int pair = 0; pair < kPairs; ++pair)
            d_distances[k][pair] = model.distance(symbol, pairs[pair]);
        weigh_pairs(k);
    }
    const double limit = std::max(kOutlier * median<double>({d_misfit.begin(), d_misfit.end()}),
                                  kDistortion * d_signal);
    for (int k = 0; k < kFrameSymbols; ++k)
        d_erased[k] = d_misfit[k] > limit;
}

void FrameFit::weigh_pairs(int k)
{
    constexpr double kHopeless = 30;
    d_misfit[k] = *std::min_element(d_distances[k].begin(), d_distances[k].end());
    std::array<double, kPairs> odds;
    for (int pair = 0; pair < kPairs; ++pair) {
        const double excess = d_distances[k][pair] - d_misfit[k];
        odds[pair] = excess == 0 ? 1 : excess < kHopeless ? std::exp(-excess / 2) : 0;
    }
    const double scale = 1 / (odds[0] + odds[1] + odds[2] + odds[3]);
    for (double& each : odds)
        each *= scale;
    d_chances[k] = {{odds[0] + odds[1], odds[2] + odds[3], odds[0] + odds[2], odds[1] + odds[3]},
                    odds};
}

GainSums FrameFit::sums(int symbols) const
{
    GainSums sums;
    for (int k = 0; k < symbols; ++k)
        if (!d_erased[k])
            sums.add(d_symbols[k], d_chances[k], before(k), after(k));
    return sums;
}

void FrameFit::align_phases(const Model& model, bool stretch)
{
    // A weighted straight line through each symbol's lateness, against its place in the frame.
    double weights = 1e-9, places = 0, squares = 1 / kLengthVariance, lateness = 0;
    double trend = (kFrameSamples - d_timing.length) / kLengthVariance;
    for (int k = 0; k < kFrameSymbols; ++k) {
        double weight = 0, late = 0;
        const Tones mean = model.expected(d_chances[k]);
        for (int bin = 0; bin < kBins && !d_erased[k]; ++bin) {
            const double pull = model.weight[bin] * frequency_of(bin);
            weight += pull * frequency_of(bin) * power(mean[bin]);
            late -= pull * (d_cleaned[k][bin] * std::conj(mean[bin])).imag();
        }
        const double place = (k + 0.5) / kFrameSymbols - 0.5;
        weights += weight;
        places += weight * place;
        squares += weight * place * place;
        lateness += late;
        trend += late * place;
    }
    const double longer = stretch ? std::clamp((trend - lateness * places / weights) /
                                                   (squares - places * places / weights),
                                               -1.0, 1.0)
                                  : 0;
    d_timing.length += longer;
    delay(std::clamp((lateness - longer * places) / weights, -1.0, 1.0));
}

double FrameFit::edge_error(const Model& model) const
{
    const auto explained = [&](double shift) {
        GainSums sums;
        for (int k = 0; k < kFrameSymbols; ++k)
            if (!d_erased[k])
                sums.add(shift == 0 ? d_symbols[k]
                                    : tones_at(d_audio, d_timing.symbol_start(k) + shift),
                         d_chances[k]);
        return sums.energy(model) - sums.misfit(sums.solve_main(), model);
    };
    const double early = explained(-kEdgeProbe), late = explained(kEdgeProbe);
    const double bend = std::max(2 * explained(0) - early - late, std::abs(late - early) / 2);
    return bend > 0 ? kEdgeProbe * (late - early) / (2 * bend) : 0;
}

void FrameFit::delay(double samples)
{
    d_timing.middle += samples;
    sample();
}

} // namespace gr::linklab::polmux
