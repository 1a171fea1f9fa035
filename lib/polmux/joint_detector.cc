// SPDX-License-Identifier: GPL-3.0-or-later
// `best`: decides both bits of a symbol together, with gains learnt from pilots and decisions.
// A frame that follows another starts from that one's gains and clock. Any other stands alone,
// so the first frame, and the first after a dropout, are received too.

#include "polmux/detector.h"
#include "polmux/frame_fit.h"
#include "polmux/pilot_search.h"

namespace gr::linklab::polmux {
namespace {

constexpr int kRounds = 4; // of fitting a frame that stands alone
constexpr int kSpillRounds = 2;
constexpr int kBeyond = 32;        // samples; more than all of a fit's steps can move a frame's end
constexpr double kMostStretch = 4; // samples in a frame: 3600 ppm
constexpr double kMemory = 1 - 1.0 / 32;
constexpr size_t kClockFrames = 16, kEdgeFrames = 8;
constexpr size_t kEdgeEvery = 4;           // frames; the phases hold the timing in between
constexpr double kHarmlessLateness = 0.05; // samples: 4 degrees of the higher tone
// The evidence that a frame needs. One that follows another is not picked from a search, and
// if it is strong, its pilots' gains have already shown it.
constexpr double kEvidenceAlone = 45, kEvidenceFollowing = 5, kStrong = 20;
// The channel has changed if new gains fit better by this much (chi-square, 16 degrees).
constexpr double kChanged = 45;

class JointDetector : public Detector {
public:
    JointDetector() { d_search.restart(-kSymbolSamples / 2); }

    void advance(Stereo& audio, std::vector<Frame>& frames) override
    {
        while (step(audio, frames)) {
        }
        for (Tape& tape : audio)
            tape.forget_before(d_search.position());
    }

private:
    /// False if more audio is needed.
    bool step(const Stereo& audio, std::vector<Frame>& frames)
    {
        std::optional<Frame> frame;
        if (d_run) {
            const Timing timing{d_last.middle + d_last.length, d_last.length};
            if (!audio[0].holds_frame(timing.symbol_start(0), kBeyond)) {
                d_run = audio[0].closed() ? 0 : d_run;
                return audio[0].closed();
            }
            frame = follow(audio, timing);
        }
        else if (const auto start = d_search.next(audio)) {
            frame = fit_alone(audio, {*start + kFrameSamples / 2.0});
        }
        else {
            return false;
        }
        if (frame) {
            frames.push_back(*frame);
            // If samples are lost, the next frame comes early.
            d_search.restart(std::max(d_search.position(), static_cast<int64_t>(d_last.middle)));
        }
        else {
            d_run = 0;
        }
        return true;
    }

    std::optional<Frame> fit_alone(const Stereo& audio, Timing timing)
    {
        FrameFit fit(audio, timing);
        Model model = fit.sums(kFirstDataSymbol).solve_main();
        for (int round = 0; round < kRounds; ++round) {
            fit.decide(model);
            fit.align_phases(model, true);
            if (round % 2 == 0)
                fit.delay(fit.edge_error(model));
            model = fit.sums().solve_main();
        }
        // Judged before the spill is fitted, which could be bent to explain a broken frame.
        fit.decide(model);
        if (!fit.is_unbroken(model) || fit.evidence(model) < kEvidenceAlone)
            return std::nullopt;
        for (int round = 0; round < kSpillRounds; ++round) {
            d_memory = fit.sums();
            model = d_memory.solve();
            fit.decide(model);
        }
        d_run = 1;
        remember(fit.timing());
        return fit.frame(model);
    }

    std::optional<Frame> follow(const Stereo& audio, Timing timing)
    {
        FrameFit fit(audio, timing);
        Model model = d_memory.solve();
        fit.decide(model);
        fit.align_phases(model, false);
        if (std::abs(fit.timing().middle - timing.middle) > kHarmlessLateness)
            fit.decide(model);
        if (differs(fit.sums(kFirstDataSymbol), model) || !fit.is_unbroken(model) ||
            (fit.signal() < kStrong && fit.evidence(model) < kEvidenceFollowing))
            return std::nullopt; // the search will find it, if it is there

        GainSums sums = fit.sums();
        if (!differs(sums, model))
            sums.add(d_memory, kMemory);
        model = sums.solve();
        fit.decide(model);

        const double late = fit.timing().middle - timing.middle;
        const double edge = d_run < kEdgeFrames || d_run % kEdgeEvery == 0
                                ? fit.edge_error(model) * mean_step(d_run + 1, kEdgeFrames)
                                : 0;
        remember(
            {fit.timing().middle + edge, timing.length + late * mean_step(d_run, kClockFrames)});
        d_memory = sums;
        d_memory.delay(edge);
        ++d_run;
        return fit.frame(model);
    }

    /// Whether these symbols came through another channel than the remembered `model`.
    bool differs(const GainSums& sums, const Model& model) const
    {
        return sums.misfit(model, model) - sums.misfit(sums.solve_main(model), model) >
               kChanged * (1 + sums.symbols() / d_memory.symbols());
    }

    void remember(Timing timing)
    {
        d_last = {timing.middle, std::clamp(timing.length, kFrameSamples - kMostStretch,
                                            kFrameSamples + kMostStretch)};
    }

    PilotSearch d_search;
    size_t d_run = 0; // frames that have followed one another
    Timing d_last;
    GainSums d_memory;
};

} // namespace

std::unique_ptr<Detector> make_joint_detector()
{
    return std::make_unique<JointDetector>();
}

} // namespace gr::linklab::polmux
