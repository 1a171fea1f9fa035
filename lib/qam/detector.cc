// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/qam/detector.h>

#include "dsp/math.h"
#include "phase.h"
#include "regions.h"
#include "trellis.h"

namespace gr::linklab::qam {
namespace {

// These keep every score finite. The noise is 70 dB down, far below what any constellation needs.
constexpr double kLeastNoise = 1e-7, kMostVariance = 1e12;
constexpr float kLargestSymbol = 1e7;
// A phase variance under this share of the noise leaves the regions square, for all one can
// measure.
constexpr float kSettled = 0.04;

uint8_t secret_of(const uint8_t* secrets, size_t n)
{
    return secrets ? secrets[n] : 0;
}

Uncertainty checked(Uncertainty prior)
{
    prior.noise =
        std::max(in_range("the noise's variance", prior.noise, 0, kMostVariance), kLeastNoise);
    in_range("the phase's variance", prior.phase, 0, kMostVariance);
    in_range("the phase step's variance", prior.step, 0, kMostVariance);
    in_range("the first symbol's number", prior.first, -1e6, 1e6);
    return prior;
}

} // namespace

Detector::Detector(Modulation modulation, const std::string& receiver, const std::string& metric)
    : d_modulation(std::move(modulation)),
      d_by_distance(metric == "distance" && d_modulation.states() > 1)
{
    if (receiver == "best")
        d_receiver = Receiver::kBest;
    else if (receiver == "paper")
        d_receiver = Receiver::kPaper;
    else if (receiver == "conventional")
        d_receiver = Receiver::kConventional;
    else
        throw std::invalid_argument("the receiver must be best, paper or conventional");
    if (metric != "likelihood" && metric != "distance")
        throw std::invalid_argument("the metric must be likelihood or distance");
    if (d_modulation.hidden())
        return;

    // The prior is even, so the regions have the constellation's symmetry.
    const std::vector<cf>& points = d_modulation.points();
    for (cf point : points) {
        if (point.imag() < 0 || point.imag() > point.real())
            continue;
        d_octant.push_back(point);
        const cf swapped = d_modulation.order() == 2 ? point : cf(point.imag(), point.real());
        for (cf half : {point, swapped})
            for (cf image : {half, std::conj(half), -std::conj(half), -half})
                d_mirror.push_back(std::find(points.begin(), points.end(), image) - points.begin());
    }
}

Belief Detector::believe(const cf* symbols, const uint8_t* secrets, size_t count,
                         const Uncertainty& given, const std::vector<cf>& pilots) const
{
    Uncertainty prior = checked(given);
    const Anchor start =
        d_receiver == Receiver::kBest ? anchor(pilots, prior.noise) : Anchor{1, prior.noise};
    prior.noise = start.noise;
    Belief belief{
        {symbols, symbols + count}, std::vector<float>(count), static_cast<float>(prior.noise)};
    for (cf& symbol : belief.symbols)
        if (symbol *= start.factor; !(power(symbol) < kLargestSymbol * kLargestSymbol))
            symbol = 0;
    if (d_receiver == Receiver::kPaper)
        for (size_t n = 0; n < count; ++n)
            belief.variances[n] = prior.phase + (prior.first + n) * (prior.first + n) * prior.step;
    if (d_receiver == Receiver::kBest)
        learn_phase(belief, secrets, prior);
    return belief;
}

void Detector::learn_phase(Belief& belief, const uint8_t* secrets, const Uncertainty& prior) const
{
    // The bank decided with the past alone, and without the code. Better decisions give a better
    // phase, so they are made again.
    const std::vector<cf> symbols = std::move(belief.symbols);
    Track track = search_phase(d_modulation, symbols, secrets, prior);
    belief = smooth_phase(symbols, prior, track);
    std::vector<cf> points(symbols.size());
    d_modulation.map(decide(belief, secrets).data(), secrets, points.size(), points.data());
    if (points != track.points) {
        track.points = std::move(points);
        belief = smooth_phase(symbols, prior, track);
    }
}

template <typename Take>
void Detector::score(const Belief& belief, const uint8_t* secrets, Take take) const
{
    const size_t count = belief.symbols.size();
    const int words = d_modulation.alphabet(0).size;
    const bool coded = d_modulation.states() > 1;
    std::vector<float> by_place(words), branches(coded ? count * words : words);
    for (size_t n = 0; n < count; ++n) {
        const uint8_t secret = secret_of(secrets, n);
        (d_by_distance ? normalised_distances
                       : log_likelihoods)(d_modulation.alphabet(secret), belief.symbols[n],
                                          belief.noise, belief.variances[n], by_place.data());
        float* scores = &branches[coded ? n * words : 0];
        for (int word = 0; word < words; ++word) {
            const float value = by_place[d_modulation.place(word, secret)];
            scores[word] = d_by_distance ? -value * value : value;
        }
        if (!coded)
            take(n, scores);
    }
    if (coded) {
        std::vector<float> paths = best_paths(d_modulation, branches);
        for (size_t n = 0; n < count; ++n)
            take(n, &paths[n * d_modulation.order()]);
    }
}

std::vector<uint16_t> Detector::decide(const Belief& belief, const uint8_t* secrets) const
{
    std::vector<uint16_t> values(belief.symbols.size());
    if (d_modulation.hidden()) {
        score(belief, secrets, [&](size_t n, const float* scores) {
            values[n] = std::max_element(scores, scores + d_modulation.order()) - scores;
        });
        return values;
    }
    const auto settled = [&](float variance) { return variance < kSettled * belief.noise; };
    if (const auto grid = d_modulation.grid();
        grid && d_receiver != Receiver::kPaper &&
        std::all_of(belief.variances.begin(), belief.variances.end(), settled)) {
        nearest_on_grid(*grid, d_modulation.bits(), belief.symbols, values.data());
        return values;
    }
    likeliest_in_octant(d_octant, belief, values.data());
    for (size_t n = 0; n < values.size(); ++n) {
        const float re = belief.symbols[n].real(), im = belief.symbols[n].imag();
        values[n] =
            d_mirror[8 * values[n] + 4 * (std::abs(im) > std::abs(re)) + 2 * (re < 0) + (im < 0)];
    }
    return values;
}

void Detector::hard(const Belief& belief, const uint8_t* secrets, uint8_t* bits) const
{
    const std::vector<uint16_t> values = decide(belief, secrets);
    const int width = d_modulation.bits();
    for (size_t n = 0; n + d_modulation.tail() < values.size(); ++n)
        for (int bit = width; bit-- > 0;)
            *bits++ = values[n] >> bit & 1;
}

void Detector::soft(const Belief& belief, const uint8_t* secrets, float* ratios) const
{
    score(belief, secrets, [&](size_t n, float* scores) {
        if (n + d_modulation.tail() < belief.symbols.size())
            bit_ratios(scores, d_modulation.bits(), ratios + n * d_modulation.bits());
    });
}

} // namespace gr::linklab::qam
