// SPDX-License-Identifier: GPL-3.0-or-later
#include "polmux/gain_sums.h"

namespace gr::linklab::polmux {
namespace {

// With no noise, a bin's weight is bounded by its input's energy, or if that is dead the other's.
constexpr double kOwnFloor = 1e-7, kSharedFloor = 1e-13;
// A gain is doubted as if this many symbols had shown it to be zero. One frame then learns half
// of the spill, at a cost of 0.1 dB where there is none.
constexpr double kSpillDoubt = 20, kMainDoubt = 1e-9;

} // namespace

Channel Model::channel() const
{
    std::array<Matrix, 2> by_tone;
    for (int tone = 0; tone < 2; ++tone) {
        const auto gain = [&](int cell) {
            return gains[term_of(cell % 2, tone)][2 * tone + cell / 2];
        };
        cd squares;
        for (int cell = 0; cell < 4; ++cell)
            squares += gain(cell) * gain(cell);
        const cd back = std::polar(1 / kToneGain, -std::arg(squares) / 2);
        for (int cell = 0; cell < 4; ++cell)
            by_tone[tone][cell] = (gain(cell) * back).real();
    }
    double agreement = 0; // the higher tone's sign is the less sure
    for (int cell = 0; cell < 4; ++cell)
        agreement += by_tone[0][cell] * by_tone[1][cell];
    Channel channel;
    for (int cell = 0; cell < 4; ++cell)
        channel.matrix[cell] = (by_tone[0][cell] + (agreement < 0 ? -1 : 1) * by_tone[1][cell]) / 2;
    for (const double each : weight)
        channel.noise += 1 / each / kBins;
    return channel;
}

void GainSums::add(const Tones& symbol, const Chances& own)
{
    d_symbols += 1;
    for (int bin = 0; bin < kBins; ++bin)
        d_energy[bin] += power(symbol[bin]);
    for (int term = 0; term < kOwnTerms; ++term) {
        d_counts[term][term] += own.terms[term];
        for (int bin = 0; bin < kBins; ++bin)
            d_products[term][bin] += own.terms[term] * symbol[bin];
    }
    for (int pair = 0; pair < 4; ++pair) {
        const int left = term_of(0, pair / 2), right = term_of(1, pair % 2);
        d_counts[right][left] = d_counts[left][right] += own.pairs[pair];
    }
}

LINKLAB_VECTORISED void GainSums::add(const Tones& symbol, const Chances& own,
                                      const Chances& before, const Chances& after)
{
    add(symbol, own);
    std::array<double, kTerms> terms;
    for (int term = 0; term < kOwnTerms; ++term) {
        terms[term] = own.terms[term];
        terms[kOwnTerms + term] = before.terms[term];
        terms[2 * kOwnTerms + term] = after.terms[term];
    }
    for (int row = 0; row < kOwnTerms; ++row)
        for (int column = kOwnTerms; column < kTerms; ++column)
            d_counts[row][column] += terms[row] * terms[column];
    for (int row = kOwnTerms; row < kTerms; ++row) {
        for (int column = 0; column < kTerms; ++column)
            d_counts[row][column] += terms[row] * terms[column];
        for (int bin = 0; bin < kBins; ++bin)
            d_products[row][bin] += terms[row] * symbol[bin];
    }
}

void GainSums::add(const GainSums& other, double scale)
{
    d_symbols += scale * other.d_symbols;
    for (int bin = 0; bin < kBins; ++bin)
        d_energy[bin] += scale * other.d_energy[bin];
    for (int row = 0; row < kTerms; ++row) {
        for (int column = 0; column < kTerms; ++column)
            d_counts[row][column] += scale * other.d_counts[row][column];
        for (int bin = 0; bin < kBins; ++bin)
            d_products[row][bin] += scale * other.d_products[row][bin];
    }
}

void GainSums::delay(double samples)
{
    for (int bin = 0; bin < kBins; ++bin) {
        const cd rotation = std::polar(1.0, frequency_of(bin) * samples);
        for (Tones& term : d_products)
            term[bin] *= rotation;
    }
}

Model GainSums::solve() const
{
    Model model{d_products};
    for (int tone = 0; tone < 2; ++tone) {
        auto counts = d_counts;
        for (int term = 0; term < kTerms; ++term)
            counts[term][term] += term < kOwnTerms && term % 2 == tone ? kMainDoubt : kSpillDoubt;
        // Gauss-Jordan, which on a positive definite matrix needs no pivoting.
        for (int pivot = 0; pivot < kTerms; ++pivot)
            for (int row = 0; row < kTerms; ++row) {
                const double factor = row == pivot ? 0 : counts[row][pivot] / counts[pivot][pivot];
                for (int column = pivot; column < kTerms; ++column)
                    counts[row][column] -= factor * counts[pivot][column];
                for (const int bin : {2 * tone, 2 * tone + 1})
                    model.gains[row][bin] -= factor * model.gains[pivot][bin];
            }
        for (int term = 0; term < kTerms; ++term)
            for (const int bin : {2 * tone, 2 * tone + 1})
                model.gains[term][bin] /= counts[term][term];
    }
    weigh(model);
    return model;
}

Model GainSums::solve_main(Model model) const
{
    for (int bin = 0; bin < kBins; ++bin) {
        const int left = term_of(0, tone_of(bin)), right = term_of(1, tone_of(bin));
        cd on_left = d_products[left][bin], on_right = d_products[right][bin];
        for (int term = 0; term < kTerms; ++term) {
            on_left -= d_counts[left][term] * model.gains[term][bin];
            on_right -= d_counts[right][term] * model.gains[term][bin];
        }
        const double lefts = d_counts[left][left] + kMainDoubt, both = d_counts[left][right],
                     rights = d_counts[right][right] + kMainDoubt;
        const double determinant = lefts * rights - both * both;
        model.gains[left][bin] += (rights * on_left - both * on_right) / determinant;
        model.gains[right][bin] += (lefts * on_right - both * on_left) / determinant;
    }
    weigh(model);
    return model;
}

void GainSums::weigh(Model& model) const
{
    const double total = d_energy[0] + d_energy[1] + d_energy[2] + d_energy[3];
    const double parts = 2 * std::max(d_symbols - 2, 1.0); // two gains take up two symbols' noise
    for (int bin = 0; bin < kBins; ++bin) {
        const double of_input = d_energy[input_of(bin)] + d_energy[2 + input_of(bin)];
        const double least = kOwnFloor * of_input + kSharedFloor * total + 1e-200;
        model.weight[bin] = parts / std::max(residual(model, bin), least);
    }
}

double GainSums::residual(const Model& model, int bin) const
{
    double sum = d_energy[bin];
    for (int row = 0; row < kTerms; ++row) {
        cd pull = -2.0 * d_products[row][bin];
        for (int column = 0; column < kTerms; ++column)
            pull += d_counts[row][column] * model.gains[column][bin];
        sum += (pull * std::conj(model.gains[row][bin])).real();
    }
    return sum;
}

double GainSums::energy(const Model& weights) const
{
    return misfit(Model{}, weights);
}

double GainSums::misfit(const Model& model, const Model& weights) const
{
    double sum = 0;
    for (int bin = 0; bin < kBins; ++bin)
        sum += weights.weight[bin] * residual(model, bin);
    return sum;
}

} // namespace gr::linklab::polmux
