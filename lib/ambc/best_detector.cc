// SPDX-License-Identifier: GPL-3.0-or-later
// The default receiver. A few times a second it asks whether a frame has just ended, and answers
// from the whole frame at once.
#include "ambc/detector.h"
#include "ambc/searches.h"

#include <optional>

namespace gr::linklab::ambc {
namespace {

// Together these bound the delay from a frame's end to its report.
constexpr double kHopS = 0.4, kLookAheadS = 0.25;
// A frame may overlap the one before, or begin before the input, by this much.
constexpr double kOverlapS = 0.1;
// A frame that failed is reported if it is this many nats more like one than random symbols are,
// once no better reading of the same signal has come for a while.
constexpr double kLeastFailedExcess = 8, kHoldFailureS = 1.2;

class BestDetector : public Detector {
public:
    BestDetector(Framing framing, double start_s)
        : d_framing(framing), d_history(start_s), d_free_from(start_s), d_searched_to(start_s)
    {
    }

    void push(const lte::ChannelSample& sample, std::vector<Frame>& frames) override
    {
        d_history.push(sample);
        while (d_history.complete_s() >= d_searched_to + kHopS + kLookAheadS) {
            search(frames);
            d_searched_to += kHopS;
            d_history.forget_before(d_searched_to - kWindowS);
        }
    }

private:
    double frame_s() const { return d_framing.symbols() * kSymbolS; }

    void search(std::vector<Frame>& frames)
    {
        if (d_failure && d_searched_to > d_failure->frame.time + frame_s() + kHoldFailureS) {
            d_reported_to = d_failure->frame.time + frame_s();
            frames.push_back(std::move(d_failure->frame));
            d_failure.reset();
        }
        const bool too_soon = d_searched_to + kHopS < d_free_from - kOverlapS + 0.97 * frame_s();
        if (too_soon && ++d_idle_hops % 4 != 0) // now and then, to keep the metric alive
            return;
        const Window window(d_history, d_framing, d_free_from - kOverlapS, d_searched_to,
                            d_searched_to + kHopS);
        const Lines lines(window);
        sync_metric = lines.strength();
        if (too_soon)
            return;

        std::vector<Attempt> attempts;
        const bool coming = search_coherent(window, lines, attempts);
        if (!coming && !succeeded(attempts))
            search_noncoherent(window, attempts);
        if (succeeded(attempts)) {
            const Frame& frame = frames.emplace_back(std::move(attempts.back().frame));
            d_free_from = frame.time + frame_s() / (1 + frame.clock_ppm * 1e-6);
            d_failure.reset();
            return;
        }
        for (Attempt& attempt : attempts)
            if (attempt.excess > (d_failure ? d_failure->excess : kLeastFailedExcess) &&
                attempt.frame.time > d_reported_to - kOverlapS)
                d_failure = std::move(attempt);
    }

    Framing d_framing;
    History d_history;
    double d_free_from, d_searched_to, d_reported_to = -1e300;
    std::optional<Attempt> d_failure;
    unsigned d_idle_hops = 0;
};

} // namespace

std::unique_ptr<Detector> make_best_detector(Framing framing, double start_s)
{
    return std::make_unique<BestDetector>(framing, start_s);
}

} // namespace gr::linklab::ambc
