// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "polmux/tones.h"

namespace gr::linklab::polmux {

/// What reaches a symbol's bins: each stream's two tones, in that symbol and then in the ones
/// before and after it, which a card's filters spill over.
constexpr int kOwnTerms = 4, kTerms = 3 * kOwnTerms;
constexpr int term_of(int stream, int tone)
{
    return 2 * stream + tone;
}

/// The chance of each stream's tones in one symbol, and that the streams sent each pair of bits.
struct Chances {
    std::array<double, kOwnTerms> terms{};
    std::array<double, 4> pairs{}; ///< 2 * left bit + right bit
};

/// A symbol is the sum of its terms' gains, and noise. The main gains, from a symbol's own tone
/// to that tone's bins, are eight: two tones, two streams and two inputs.
struct Model {
    std::array<Tones, kTerms> gains{};
    std::array<double, kBins> weight{}; ///< 1 over each bin's noise variance

    /// What the bins hold when the streams send this pair of bits.
    Tones expected(int pair) const
    {
        Tones tones;
        for (int bin = 0; bin < kBins; ++bin)
            tones[bin] = gains[term_of(0, pair / 2)][bin] + gains[term_of(1, pair % 2)][bin];
        return tones;
    }

    /// What they hold on average, from the terms that start at `first`.
    Tones expected(const Chances& chances, int first = 0) const
    {
        Tones tones{};
        for (int term = 0; term < kOwnTerms; ++term)
            for (int bin = 0; bin < kBins; ++bin)
                tones[bin] += chances.terms[term] * gains[first + term][bin];
        return tones;
    }

    /// Squared, in units of the noise.
    double distance(const Tones& a, const Tones& b) const
    {
        double sum = 0;
        for (int bin = 0; bin < kBins; ++bin)
            sum += weight[bin] * power(a[bin] - b[bin]);
        return sum;
    }

    /// The real matrix nearest to the main gains, once each tone's common phase is taken out.
    Channel channel() const;
};

/// All that a least-squares fit of a Model needs to know of some symbols.
class GainSums {
public:
    /// Enough for a model with no spill.
    void add(const Tones& symbol, const Chances& own);
    void add(const Tones& symbol, const Chances& own, const Chances& before, const Chances& after);
    void add(const GainSums& other, double scale);

    /// As if the symbols had been looked for this many samples later.
    void delay(double samples);

    Model solve() const;
    /// Fits the main gains alone, and keeps the others of `model`.
    Model solve_main(Model model = {}) const;

    /// Both are in units of the noise that `weights` has.
    double energy(const Model& weights) const;
    double misfit(const Model& model, const Model& weights) const;

    double symbols() const { return d_symbols; }

private:
    double residual(const Model& model, int bin) const;
    void weigh(Model& model) const;

    double d_symbols = 0;
    std::array<std::array<double, kTerms>, kTerms> d_counts{}; // of pairs of terms
    std::array<Tones, kTerms> d_products{};
    std::array<double, kBins> d_energy{};
};

} // namespace gr::linklab::polmux
