// SPDX-License-Identifier: GPL-3.0-or-later
#include "ambc/history.h"

#include "dsp/math.h"

namespace gr::linklab::ambc {
namespace {

constexpr size_t kPeriodicMemory = 100; // radio frames
constexpr float kBurst = 2.5f, kMedianStep = 1.05f;
constexpr int kPhases = 1024;

/// Each tone's conjugate phasor over one common period.
const auto kOscillators = [] {
    std::array<std::array<cf, 2>, kPhases> table;
    for (int i = 0; i < kPhases; ++i)
        for (int tone = 0; tone < 2; ++tone)
            table[i][tone] = cf(turn(-kTonesHz[tone] * kCommonPeriodS * (i + 0.5) / kPhases));
    return table;
}();

} // namespace

History::History(double start_s)
    : tracks(1), d_interval(static_cast<int64_t>(std::floor(start_s / kCommonPeriodS)))
{
    first_bin = 2 * (d_interval - 1);
}

void History::push(const lte::ChannelSample& sample)
{
    while (sample.time >= (d_interval + 1) * kCommonPeriodS)
        close_interval();
    if (!(sample.weight > 0))
        return;
    const auto part = static_cast<float>(sample.time / kCommonPeriodS - d_interval);
    for (int side = 0; side < 2; ++side) {
        const float weight = sample.weight * (side ? part : 1 - part);
        d_knots[1 + side].value += weight * sample.gain;
        d_knots[1 + side].weight += weight;
    }
    d_later.push_back(sample);
}

void History::close_interval()
{
    const int64_t interval = d_interval - 1;
    const size_t first = times.size();
    const cf from = d_knots[0].value / d_knots[0].weight, to = d_knots[1].value / d_knots[1].weight;
    for (const auto& sample : d_earlier) {
        const cf slow =
            from + (to - from) * static_cast<float>(sample.time / kCommonPeriodS - interval);
        if (power(slow) > 1e-3f) // false also where a knot had no samples
            store(sample, slow);
    }
    mute_burst(first);
    fill_bins(first, interval);

    std::swap(d_earlier, d_later);
    d_later.clear();
    d_knots[0] = d_knots[1];
    d_knots[1] = d_knots[2];
    d_knots[2] = {};
    ++d_interval;
}

void History::store(const lte::ChannelSample& sample, cf slow_gain)
{
    const int place = (3 * sample.slot + std::min<int>(sample.symbol, 2)) % kPlaces;
    const float step = mean_step(++d_visits[place] + 8, kPeriodicMemory);
    const cf undo = 1.0f / slow_gain;
    const auto add = [&](size_t track, cf change, float weight) {
        change -= d_periodic[place][track];
        d_periodic[place][track] += change * (weight > 0 ? step : 0);
        tracks[track].samples.push_back({change * weight, weight});
    };

    Weighted pilots{};
    for (int branch = 0; branch < lte::ChannelSample::kBranches; ++branch) {
        pilots.value += sample.branch_gain[branch] * sample.branch_weight[branch];
        pilots.weight += sample.branch_weight[branch];
    }
    if (tracks.size() == 1 && pilots.weight > sample.branch_weight[0])
        tracks.resize(kTracks, {std::vector<Weighted>(times.size()),
                                std::vector<ToneSums>(tracks[0].bins.size())});
    const cf common = pilots.weight > 0 ? pilots.value / pilots.weight : cf();

    add(0, sample.gain * undo - 1.0f, sample.weight);
    for (size_t track = 1; track < tracks.size(); ++track)
        add(track, (sample.branch_gain[track - 1] - common) * undo,
            sample.branch_weight[track - 1]);
    times.push_back(sample.time);
    pilot_shares.push_back(pilots.weight > 0 ? pilots.weight / sample.weight : 1);
}

/// A gain step or a fade hits all pilots alike, so their own noise estimate misses it.
void History::mute_burst(size_t first)
{
    if (first == times.size())
        return;
    float level = 0;
    for (size_t i = first; i < times.size(); ++i)
        level += power(tracks[0].samples[i].value) / tracks[0].samples[i].weight;
    level /= times.size() - first;
    d_usual_power = std::max(0.1f, level > d_usual_power ? d_usual_power * kMedianStep
                                                         : d_usual_power / kMedianStep);
    if (!(level > kBurst * d_usual_power))
        return;
    const float shrink = kBurst * d_usual_power / level;
    for (Track& track : tracks)
        for (size_t i = first; i < times.size(); ++i) {
            track.samples[i].value *= shrink;
            track.samples[i].weight *= shrink;
        }
}

void History::fill_bins(size_t first, int64_t interval)
{
    for (Track& track : tracks)
        track.bins.resize(track.bins.size() + 2);
    for (size_t i = first; i < times.size(); ++i) {
        const int phase = std::clamp(
            static_cast<int>((times[i] / kCommonPeriodS - interval) * kPhases), 0, kPhases - 1);
        for (Track& track : tracks) {
            const Weighted sample = track.samples[i];
            ToneSums& bin = track.bins.end()[2 * phase / kPhases - 2];
            for (int tone = 0; tone < 2; ++tone) {
                bin.phasor[tone][0] += kOscillators[phase][tone] * sample.value.real();
                bin.phasor[tone][1] += kOscillators[phase][tone] * sample.value.imag();
            }
            bin.weight += sample.weight;
        }
    }
}

size_t History::index_at(double time) const
{
    return std::lower_bound(times.begin(), times.end(), time) - times.begin();
}

void History::forget_before(double time)
{
    constexpr int64_t kBatch = 2000; // bins; moving the rest down is not worth doing for fewer
    const int64_t bins = 2 * static_cast<int64_t>(std::floor(time / kCommonPeriodS)) - first_bin;
    if (bins < kBatch)
        return;
    const size_t samples = index_at(time);
    const auto drop = [](auto& values, size_t count) {
        values.erase(values.begin(), values.begin() + count);
    };
    drop(times, samples);
    drop(pilot_shares, samples);
    for (Track& track : tracks) {
        drop(track.samples, samples);
        drop(track.bins, bins);
    }
    first_bin += bins;
}

} // namespace gr::linklab::ambc
