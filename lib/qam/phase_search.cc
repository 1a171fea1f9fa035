// SPDX-License-Identifier: GPL-3.0-or-later
#include "phase.h"

#include "bank_decisions.h"
#include "dsp/math.h"

#include <memory>

namespace gr::linklab::qam {
namespace {

/// Filters that share a phase noise, given against the additive noise, and slice the step's prior.
struct Family {
    double phase_noise;
    int slices;
    double spacing;  ///< of the slices, in standard deviations of the prior
    double surprise; ///< minus the log of the family's prior odds
};
// A filter's bandwidth goes as the root of its phase noise, so steps of 8 are fine enough.
constexpr Family kFamilies[] = {{0, 14, 0.55, 0},  {3e-5, 3, 1.5, 2},   {2.4e-4, 3, 1.5, 2},
                                {2e-3, 3, 1.5, 3}, {1.6e-2, 3, 1.5, 4}, {0.125, 3, 1.5, 5},
                                {1, 3, 1.5, 6}};
constexpr double kSliceWidth = 0.6; // a slice's standard deviation over the spacing: they overlap

struct Bank {
    Row phase, step, phase_spread, both_spread, step_spread, phase_noise;
    Row cost; ///< minus the log-likelihood so far
};

Bank start(const Uncertainty& prior)
{
    Bank bank{};
    int i = 0;
    for (const Family& family : kFamilies) {
        const double share = std::pow(kSliceWidth * family.spacing, 2);
        Uncertainty slice = prior;
        slice.step *= share;
        const Spread spread = first_spread(slice, family.phase_noise * prior.noise);
        for (int place = 0; place < family.slices; ++place, ++i) {
            const double centre = (place - (family.slices - 1) / 2.0) * family.spacing;
            bank.step[i] = centre * std::sqrt(prior.step);
            bank.phase[i] = prior.first * bank.step[i];
            bank.phase_spread[i] = spread.phase;
            bank.both_spread[i] = spread.both;
            bank.step_spread[i] = spread.step;
            bank.phase_noise[i] = family.phase_noise * prior.noise;
            bank.cost[i] = family.surprise + centre * centre / 2;
        }
    }
    return bank;
}

/// What each filter made of one symbol.
struct Choices {
    Row phase, re, im;
};

LINKLAB_VECTORISED void run_bank(const Modulation& modulation, const std::vector<cf>& symbols,
                                 const uint8_t* secrets, float noise, Bank& result,
                                 Choices* history)
{
    const std::optional<Grid> grid = modulation.grid();
    const float sharpness = 1 / noise;
    Row widenings; // their logarithm is part of the cost, and is taken of a few at a time
    std::fill_n(widenings, kFilters, 1);
    Paths paths(modulation);
    Bank bank = result;
    for (size_t n = 0; n < symbols.size(); ++n) {
        const float y_re = symbols[n].real(), y_im = symbols[n].imag();
        Row re, im, miss, s_re = {}, s_im = {};
#pragma omp simd
        for (int i = 0; i < kFilters; ++i) {
            re[i] = y_re;
            im[i] = y_im;
            lane::turn_back(bank.phase[i], re[i], im[i]);
        }
        if (grid)
            slice(*grid, re, im, s_re, s_im, miss);
        else
            paths.decide(secrets ? secrets[n] : 0, re, im, s_re, s_im, miss);
#pragma omp simd
        for (int i = 0; i < kFilters; ++i) {
            // `across / energy` measures the phase's error, with variance `noise / (2 energy)`.
            const float energy = s_re[i] * s_re[i] + s_im[i] * s_im[i];
            const float across = im[i] * s_re[i] - re[i] * s_im[i];
            const float trust = 2 * sharpness * energy;
            const float widening = 1 + trust * bank.phase_spread[i], shrink = 1 / widening;
            const float push = 2 * sharpness * across * shrink;
            bank.cost[i] += (miss[i] - across * push * bank.phase_spread[i]) * sharpness;
            widenings[i] *= widening;

            const float phase = bank.phase[i] + push * bank.phase_spread[i];
            const float both = bank.both_spread[i] * shrink;
            bank.step[i] += push * bank.both_spread[i];
            bank.phase[i] = phase + bank.step[i];
            bank.step_spread[i] =
                lane::max(bank.step_spread[i] - trust * both * bank.both_spread[i], 0);
            bank.phase_spread[i] = bank.phase_spread[i] * shrink + 2 * both + bank.step_spread[i] +
                                   bank.phase_noise[i];
            bank.both_spread[i] = both + bank.step_spread[i];
            history[n].phase[i] = phase;
            history[n].re[i] = s_re[i];
            history[n].im[i] = s_im[i];
        }
        if ((symbols.size() - n) % 8 == 1) {
            for (int i = 0; i < kFilters; ++i) {
                bank.cost[i] += lane::log(widenings[i]) / 2;
                widenings[i] = 1;
            }
        }
    }
    result = bank;
}

} // namespace

Track search_phase(const Modulation& modulation, const std::vector<cf>& symbols,
                   const uint8_t* secrets, const Uncertainty& prior)
{
    Bank bank = start(prior);
    const std::unique_ptr<Choices[]> history(new Choices[symbols.size()]);
    run_bank(modulation, symbols, secrets, prior.noise, bank, history.get());

    const int best = std::min_element(bank.cost, bank.cost + kFilters) - bank.cost;
    Track track{std::vector<float>(symbols.size()), std::vector<cf>(symbols.size()),
                bank.phase_noise[best]};
    for (size_t n = 0; n < symbols.size(); ++n) {
        track.phases[n] = history[n].phase[best];
        track.points[n] = {history[n].re[best], history[n].im[best]};
    }
    return track;
}

} // namespace gr::linklab::qam
