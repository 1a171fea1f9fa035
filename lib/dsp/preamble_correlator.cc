// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/dsp/preamble_correlator.h>

#include "dsp/math.h"

namespace gr::linklab::dsp {

PreambleCorrelator::PreambleCorrelator(const Options& options) : d_options(options)
{
    in_range("the sequence's length", options.sequence.size(), 2, 4096);
    for (const int bit : options.sequence)
        in_range("a bit of the sequence", bit, 0, 1);
    in_range("the samples per symbol", options.samples_per_symbol, 1, 1000);
    in_range("the payload symbols", options.payload_symbols, 0, 100000);
    in_range("the threshold", options.threshold, 0, 1);
    size_t size = 2;
    while (size <
           (options.sequence.size() + options.payload_symbols + 1) * options.samples_per_symbol)
        size *= 2;
    d_history.resize(size);
}

std::optional<PreambleCorrelator::Frame> PreambleCorrelator::push(float sample)
{
    const int64_t now = d_count++, step = d_options.samples_per_symbol;
    const int64_t reach = (static_cast<int64_t>(d_options.sequence.size()) - 1) * step;
    d_history[now & (d_history.size() - 1)] = std::isfinite(sample) ? sample : 0;

    double sum = 0, energy = 0;
    int64_t at = now - reach;
    for (const int bit : d_options.sequence) {
        const double value = d_options.sign_only ? (past(at) > 0) - (past(at) < 0) : past(at);
        sum += bit ? value : -value;
        energy += value * value;
        at += step;
    }
    d_score =
        energy > 0 ? static_cast<float>(sum / std::sqrt(energy * d_options.sequence.size())) : 0;

    const float sign = d_options.either_sign && sum < 0 ? -1 : 1;
    const auto height = static_cast<float>(sign * sum);
    if (now >= reach && sign * d_score >= d_options.threshold && height > d_peak) {
        d_peak = height;
        d_peak_score = d_score;
        d_peak_at = now;
    }
    if (d_peak_at < 0 || now < d_peak_at + std::max(d_options.payload_symbols, 1) * step)
        return std::nullopt;

    Frame frame{d_peak_at - reach, d_peak_score, {}};
    for (int symbol = 1; symbol <= d_options.payload_symbols; ++symbol)
        frame.payload.push_back(past(d_peak_at + symbol * step));
    d_peak = 0;
    d_peak_at = -1;
    return frame;
}

} // namespace gr::linklab::dsp
