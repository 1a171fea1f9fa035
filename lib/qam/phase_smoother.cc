// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase.h"

#include "dsp/math.h"
#include "lanes.h"

#include <gnuradio/linklab/burst/format.h>

namespace gr::linklab::qam {
namespace {

// A straight line through the phases of this many known symbols gives the prior.
constexpr double kKnownSymbols = burst::kFrontSymbols;

/// What the symbols before one say of its phase and of the step.
struct Forecast {
    double phase, step;
    Spread spread;
};

/// What the symbols after one say, as a precision matrix and its product with the mean.
struct Hindsight {
    double phase = 0, both = 0, step = 0, on_phase = 0, on_step = 0;

    void add(double measured, double trust)
    {
        phase += trust;
        on_phase += trust * measured;
    }

    void step_back(double phase_noise)
    {
        const double kept = 1 / (1 + phase_noise * phase), lost = phase_noise * both * kept;
        step -= lost * both;
        on_step -= lost * on_phase;
        phase *= kept;
        both *= kept;
        on_phase *= kept;
        step += phase + 2 * both;
        both += phase;
        on_step += on_phase;
    }
};

LINKLAB_VECTORISED std::vector<cf> turned_back(const std::vector<cf>& symbols,
                                               const std::vector<float>& phases)
{
    std::vector<cf> turned = symbols;
    float* parts = reinterpret_cast<float*>(turned.data());
#pragma omp simd
    for (size_t n = 0; n < symbols.size(); ++n)
        lane::turn_back(phases[n], parts[2 * n], parts[2 * n + 1]);
    return turned;
}

} // namespace

Spread first_spread(const Uncertainty& prior, double phase_noise)
{
    // The errors of a least-squares line through a random walk, at its end.
    const double walk = phase_noise * kKnownSymbols;
    return {prior.phase + prior.first * prior.first * prior.step + walk * 2 / 15,
            prior.first * prior.step + phase_noise / 10,
            prior.step + phase_noise * 1.2 / kKnownSymbols};
}

Anchor anchor(const std::vector<cf>& pilots, double noise)
{
    // Phase noise leaves the pilots' sizes alone, and these have half of the additive noise, as
    // long as that is small. Chance alone seldom makes it seem this much less.
    constexpr double kMostNoise = 0.15, kTellingShare = 0.75;
    constexpr size_t kLeastPilots = 64;
    if (pilots.size() < kLeastPilots)
        return {1, noise};
    double size = 0, energy = 0;
    for (cf pilot : pilots) {
        size += std::sqrt(power(pilot));
        energy += power(pilot);
    }
    size /= pilots.size();
    energy /= pilots.size();
    const double additive = std::max(2 * (energy - size * size), 1e-7);
    if (!(additive < kTellingShare * noise && additive < kMostNoise * energy))
        return {1, noise};

    // A walk of n steps of variance q strays from its line by a variance of n q / 15.
    const double walk = 15 * (noise - additive) / pilots.size();
    const double kept = 1 / (1 + std::sqrt(2 * walk / additive));
    cd last;
    for (cf pilot : pilots)
        last = kept * last + cd(pilot);
    const double level = energy - additive;
    return {cf(std::polar(1 / std::sqrt(level), -std::arg(last))), additive / level};
}

Belief smooth_phase(const std::vector<cf>& symbols, const Uncertainty& prior, Track& track)
{
    const size_t count = symbols.size();
    const std::vector<cf> turned = turned_back(symbols, track.phases);
    std::vector<double> measured(count), trust(count);
    std::vector<Forecast> forecasts(count);
    Forecast now{0, 0, first_spread(prior, track.phase_noise)};
    for (size_t n = 0; n < count; ++n) {
        const double energy = power(track.points[n]);
        measured[n] = track.phases[n] + (turned[n] * std::conj(track.points[n])).imag() / energy;
        trust[n] = 2 / prior.noise * energy;
        forecasts[n] = now;

        const Spread was = now.spread;
        const double shrink = 1 / (1 + trust[n] * was.phase), both = was.both * shrink;
        const double push = trust[n] * shrink * (measured[n] - now.phase);
        const double step_spread = was.step - trust[n] * both * was.both;
        now.step += push * was.both;
        now.phase += push * was.phase + now.step;
        now.spread = {was.phase * shrink + 2 * both + step_spread + track.phase_noise,
                      both + step_spread, step_spread};
    }

    std::vector<float> variances(count);
    Hindsight later;
    for (size_t n = count; n-- > 0;) {
        // The first row of P (I + J P)^-1, which needs no inverse of a spread P that may be 0.
        const auto& [phase, step, p] = forecasts[n];
        const double area = p.phase * p.step - p.both * p.both;
        const double scale =
            1 / (1 + later.phase * p.phase + 2 * later.both * p.both + later.step * p.step +
                 area * (later.phase * later.step - later.both * later.both));
        const double variance = (p.phase + area * later.step) * scale;
        const double with_step = (p.both - area * later.both) * scale;
        track.phases[n] = phase +
                          variance * (later.on_phase - later.phase * phase - later.both * step) +
                          with_step * (later.on_step - later.both * phase - later.step * step);
        variances[n] = variance;
        later.add(measured[n], trust[n]);
        later.step_back(track.phase_noise);
    }
    return {turned_back(symbols, track.phases), std::move(variances),
            static_cast<float>(prior.noise), now.step, track.phase_noise};
}

} // namespace gr::linklab::qam
