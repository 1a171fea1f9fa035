// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/burst/detector.h>

#include "dsp/fft.h"
#include "dsp/math.h"

#include <volk/volk.h>

namespace gr::linklab::burst {
namespace {

constexpr int kLength = kPreambleSymbols * kSamplesPerSymbol;
// Overlap-save. The block is short so that a burst's own guard is enough to push it through.
constexpr int kBlock = 1024, kHop = kBlock - kLength;
// Half a turn over the preamble, which costs 0.9 dB at worst.
constexpr double kCfoStep = 0.5 / kLength;
// The repeated half gives a lesser peak on each side.
constexpr int kExclusion = kLength / 2 + 8;
// Of a block's energy. Below it, a correlation is only the transform's rounding.
constexpr double kSilence = 1e-9;
static_assert(kBlock + kExclusion <= Detector::kLatency);

LINKLAB_VECTORISED void add_power(const cf* correlation, float* sum)
{
    const auto* parts = reinterpret_cast<const float*>(correlation);
#pragma omp simd
    for (int i = 0; i < kHop; ++i)
        sum[i] += parts[2 * i] * parts[2 * i] + parts[2 * i + 1] * parts[2 * i + 1];
}

/// The best hypothesis's score at each place, from powers that are shares of the block's energy.
LINKLAB_VECTORISED std::array<float, kHop> best_scores(const float* powers, size_t hypotheses,
                                                       const double* energy_before)
{
    std::array<float, kHop> scores{};
    for (size_t h = 0; h < hypotheses; ++h, powers += kHop)
#pragma omp simd
        for (int i = 0; i < kHop; ++i)
            scores[i] = powers[i] > scores[i] ? powers[i] : scores[i];
    const double scale = 1 / energy_before[kBlock];
#pragma omp simd
    for (int i = 0; i < kHop; ++i)
        scores[i] /=
            static_cast<float>((energy_before[i + kLength] - energy_before[i]) * scale + kSilence);
    return scores;
}

} // namespace

struct Detector::State {
    explicit State(const Options& options);
    void score_block();
    void pick_peaks(std::vector<Detection>& found);

    const Options options;
    const int reach; // hypotheses on each side of no offset
    Fft forward{kBlock}, inverse{kBlock, Fft::Direction::inverse};
    std::vector<volk::vector<cf>> templates;
    std::vector<cf> block;
    size_t filled = kLength; // zeros, so that a preamble may begin just before the stream
    int64_t block_start = -kLength;
    std::vector<double> energy_before = std::vector<double>(kBlock + 1);
    std::vector<float> powers; // by hypothesis, then by place
    std::optional<Detection> peak;
};

Detector::State::State(const Options& given)
    : options(given),
      reach(static_cast<int>(std::lround(
          in_range("the largest carrier offset in turns a sample", given.max_cfo, 0, 0.1) /
          kCfoStep))),
      block(kBlock * in_range("the count of channels", given.channels, 1, 4096)),
      powers((2 * reach + 1) * kHop)
{
    in_range("the threshold", options.threshold, 0.001, 1);
    const std::vector<cf> wave = shape(preamble(options.preamble));
    double energy = 0;
    for (int i = 0; i < kLength; ++i)
        energy += power(wave[kLead + i]);
    for (int h = -reach; h <= reach; ++h) {
        std::fill_n(forward.in(), kBlock, 0);
        for (int i = 0; i < kLength; ++i)
            forward.in()[i] =
                wave[kLead + i] * cf(turn(h * kCfoStep * i) / std::sqrt(energy) / double(kBlock));
        forward.run();
        templates.emplace_back(forward.out(), forward.out() + kBlock);
    }
}

void Detector::State::score_block()
{
    const size_t channels = options.channels;
    double energy = 0;
    for (int i = 0; i < kBlock; ++i) {
        for (size_t c = 0; c < channels; ++c)
            energy += power(cd(block[i * channels + c]));
        energy_before[i + 1] = energy;
    }
    std::fill(powers.begin(), powers.end(), 0.0f);
    if (!(energy_before.back() > 1e-60 && energy_before.back() < 1e60))
        return;
    const auto scale = static_cast<float>(1 / std::sqrt(energy_before.back()));
    for (size_t c = 0; c < channels; ++c) {
        for (int i = 0; i < kBlock; ++i)
            forward.in()[i] = block[i * channels + c] * scale;
        forward.run();
        for (size_t h = 0; h < templates.size(); ++h) {
            volk_32fc_x2_multiply_conjugate_32fc(inverse.in(), forward.out(), templates[h].data(),
                                                 kBlock);
            inverse.run();
            add_power(inverse.out(), &powers[h * kHop]);
        }
    }
}

void Detector::State::pick_peaks(std::vector<Detection>& found)
{
    const auto scores = best_scores(powers.data(), templates.size(), energy_before.data());
    for (int i = 0; i < kHop; ++i) {
        if (peak && block_start + i > peak->first + kExclusion) {
            found.push_back(*peak);
            peak.reset();
        }
        if (!(scores[i] > (peak ? peak->score : options.threshold)))
            continue;
        int best = 0;
        for (int h = 1; h <= 2 * reach; ++h)
            best = powers[h * kHop + i] > powers[best * kHop + i] ? h : best;
        peak = {block_start + i, (best - reach) * kCfoStep, scores[i]};
    }
}

Detector::Detector(const Options& options) : d_state(std::make_unique<State>(options)) {}

Detector::~Detector() = default;

std::vector<Detector::Detection> Detector::process(const cf* samples, size_t count)
{
    State& s = *d_state;
    const size_t channels = s.options.channels;
    std::vector<Detection> found;
    while (count > 0) {
        const size_t taken = std::min(count, kBlock - s.filled);
        std::copy_n(samples, taken * channels, &s.block[s.filled * channels]);
        samples += taken * channels;
        count -= taken;
        if ((s.filled += taken) < kBlock)
            break;
        s.score_block();
        s.pick_peaks(found);
        std::copy(s.block.begin() + kHop * channels, s.block.end(), s.block.begin());
        s.filled = kLength;
        s.block_start += kHop;
    }
    return found;
}

size_t Detector::channels() const
{
    return d_state->options.channels;
}

std::vector<Detector::Detection> Detector::finish()
{
    const std::vector<cf> silence(kLatency * d_state->options.channels);
    return process(silence.data(), kLatency);
}

} // namespace gr::linklab::burst
