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
constexpr Family kSliced[] = {{0, 14, 0.55, 0},  {3e-5, 3, 1.5, 2},   {2.4e-4, 3, 1.5, 2},
                              {2e-3, 3, 1.5, 3}, {1.6e-2, 3, 1.5, 4}, {0.125, 3, 1.5, 5},
                              {1, 3, 1.5, 6}};
// A step known this well, against the noise, needs no slices: each filter locks long before it
// tells.
constexpr double kKnownStep = 1e-5;
constexpr int kFewFilters = 8;
constexpr Family kUnsliced[kFewFilters] = {{0, 1, 0, 0},    {3e-5, 1, 0, 2},   {2.4e-4, 1, 0, 2},
                                           {2e-3, 1, 0, 3}, {1.6e-2, 1, 0, 4}, {0.125, 1, 0, 5},
                                           {1, 1, 0, 6},    {8, 1, 0, 7}};
constexpr double kSliceWidth = 0.6; // a slice's standard deviation over the spacing: they overlap

struct Bank {
    Row phase, step, phase_spread, both_spread, step_spread, phase_noise;
    Row cost; ///< minus the log-likelihood so far
};

template <size_t kFamilies>
Bank start(const Family (&families)[kFamilies], const Uncertainty& prior)
{
    Bank bank{};
    int i = 0;
    for (const Family& family : families) {
        const double share = family.slices == 1 ? 1 : std::pow(kSliceWidth * family.spacing, 2);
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

/// What one filter made of one symbol.
enum Choice { kPhase, kRe, kIm, kChoices };

/// `history` takes a row for each Choice of each symbol.
template <int kFilters>
LINKLAB_LANE void run_filters(const Modulation& modulation, const std::vector<cf>& symbols,
                              const uint8_t* secrets, float noise, Bank& result, float* history)
{
    const std::optional<Grid> grid = modulation.grid();
    const float sharpness = 1 / noise;
    Row widenings; // their logarithm is part of the cost, and is taken of a few at a time
    std::fill_n(widenings, kFilters, 1);
    Paths<kFilters> paths(modulation);
    Bank bank = result;
    for (size_t n = 0; n < symbols.size(); ++n, history += kChoices * kFilters) {
        const float y_re = symbols[n].real(), y_im = symbols[n].imag();
        Row re, im, miss, s_re, s_im;
#pragma omp simd
        for (int i = 0; i < kFilters; ++i) {
            s_re[i] = s_im[i] = 1;
            re[i] = y_re;
            im[i] = y_im;
            lane::turn_back(bank.phase[i], re[i], im[i]);
        }
        if (grid)
            slice<kFilters>(*grid, re, im, s_re, s_im, miss);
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
            history[kPhase * kFilters + i] = phase;
            history[kRe * kFilters + i] = s_re[i];
            history[kIm * kFilters + i] = s_im[i];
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

LINKLAB_VECTORISED void run_bank(int filters, const Modulation& modulation,
                                 const std::vector<cf>& symbols, const uint8_t* secrets,
                                 float noise, Bank& bank, float* history)
{
    if (filters == kFewFilters)
        run_filters<kFewFilters>(modulation, symbols, secrets, noise, bank, history);
    else
        run_filters<kMostFilters>(modulation, symbols, secrets, noise, bank, history);
}

} // namespace

Track search_phase(const Modulation& modulation, const std::vector<cf>& symbols,
                   const uint8_t* secrets, const Uncertainty& prior)
{
    const bool few = prior.step < kKnownStep * prior.noise && std::abs(prior.first) <= 1;
    const int filters = few ? kFewFilters : kMostFilters;
    Bank bank = few ? start(kUnsliced, prior) : start(kSliced, prior);
    const std::unique_ptr<float[]> history(new float[symbols.size() * kChoices * filters]);
    run_bank(filters, modulation, symbols, secrets, prior.noise, bank, history.get());

    const int best = std::min_element(bank.cost, bank.cost + filters) - bank.cost;
    Track track{std::vector<float>(symbols.size()), std::vector<cf>(symbols.size()),
                bank.phase_noise[best]};
    for (size_t n = 0; n < symbols.size(); ++n) {
        const float* own = &history[n * kChoices * filters + best];
        track.phases[n] = own[kPhase * filters];
        track.points[n] = {own[kRe * filters], own[kIm * filters]};
    }
    return track;
}

} // namespace gr::linklab::qam
