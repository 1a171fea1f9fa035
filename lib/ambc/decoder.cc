// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/ambc/decoder.h>

#include "ambc/detector.h"
#include "dsp/math.h"

namespace gr::linklab::ambc {
namespace {

constexpr double kLongestPauseS = 15; // more than a frame
constexpr double kFlushS = 2.5;
constexpr double kLatestS = 1e10;

bool sound(const lte::ChannelSample& sample)
{
    constexpr float kLargestGain = 1e8f, kLargestWeight = 1e15f;
    const auto usable = [](cf gain, float weight) {
        return power(gain) < kLargestGain && weight >= 0 && weight < kLargestWeight;
    };
    bool good = std::abs(sample.time) < kLatestS && usable(sample.gain, sample.weight) &&
                sample.power >= 0 && std::isfinite(sample.power);
    for (int branch = 0; branch < lte::ChannelSample::kBranches; ++branch)
        good &= usable(sample.branch_gain[branch], sample.branch_weight[branch]);
    return good;
}

} // namespace

Decoder::Decoder(const std::string& receiver, Framing framing)
    : d_best(receiver == "best"), d_framing(framing)
{
    if (!d_best && receiver != "paper")
        throw std::invalid_argument("the receiver is '" + receiver +
                                    "', but must be 'best' or 'paper'");
}

Decoder::~Decoder() = default;

std::vector<Frame> Decoder::process(const lte::ChannelSample* samples, size_t count)
{
    std::vector<Frame> frames;
    for (const auto* sample = samples; sample < samples + count; ++sample) {
        if (!sound(*sample))
            continue;
        if (d_detector && (sample->time > d_time + kLongestPauseS || sample->time < d_time - 1))
            for (Frame& frame : finish())
                frames.push_back(std::move(frame));
        if (!d_detector)
            d_detector =
                (d_best ? make_best_detector : make_paper_detector)(d_framing, sample->time);
        else if (sample->time < d_time)
            continue;
        d_time = sample->time;
        d_detector->push(*sample, frames);
    }
    return frames;
}

std::vector<Frame> Decoder::finish()
{
    std::vector<Frame> frames;
    if (d_detector) {
        lte::ChannelSample silence{};
        silence.time = d_time + kFlushS;
        d_detector->push(silence, frames);
        d_detector.reset();
    }
    return frames;
}

float Decoder::sync_metric() const
{
    return d_detector ? d_detector->sync_metric : 0;
}

} // namespace gr::linklab::ambc
