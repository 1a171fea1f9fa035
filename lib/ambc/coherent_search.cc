// SPDX-License-Identifier: GPL-3.0-or-later
#include "ambc/searches.h"

#include "dsp/math.h"

namespace gr::linklab::ambc {
namespace {

// In nats against random symbols. Frames that can be decoded are seldom below these, and
// each step is some ten times dearer than the one before.
constexpr double kLeastPreamble = -3.5, kLeastExcess = 1, kLeastRefinedExcess = 2;
// Fits with a spur are many, and most are only the ends of two frames seen together.
constexpr double kSpurCaution = 4;
constexpr double kLeastChance = 1e-4;
constexpr size_t kMostAttempts = 4;
constexpr double kReach = 7; // nats below the best candidate
// Starts are also tried this many symbols into the next search. If one of those is clearly a frame,
// the others are only its echoes, and the frame is left to that search.
constexpr int kPeek = 4;
constexpr double kClearExcess = 10;
constexpr int kAlignments = 5; // common periods in a symbol

struct Candidate {
    double evidence, excess;
    Timing timing;
    const LineFit* fit;
};

/// Tries every start that the lines allow, on the fundamentals alone.
void add_candidates(const Window& window, const LineFit& fit, std::vector<Candidate>& candidates)
{
    const int symbols = window.framing.symbols();
    const double period = fit.timing.period;
    const int starts = static_cast<int>((window.last_end - window.first_end) / period) + 3 + kPeek;
    const double caution = fit.spurs == Spurs{} ? 0 : kSpurCaution;
    for (int alignment = 0; alignment < kAlignments; ++alignment) {
        Timing timing{fit.timing.at(static_cast<double>(alignment) / kAlignments), period};
        timing.start = timing.at(std::floor((window.first_end - timing.start) / period) - symbols);
        auto table =
            SymbolTable::from_bins(window, fit.model.axes.size() / 2, timing, symbols + starts);
        table.remove_drift(fit.spurs, 0, symbols + starts);
        const Scores scores = fit.model.score(table);
        const Evidence evidence(scores, window.framing);
        for (int start = 0; start < starts; ++start) {
            if (!window.open(timing.at(start), timing.at(start + symbols)) ||
                evidence.preamble(start) - evidence.random(start, kPreambleSymbols) <
                    kLeastPreamble + caution)
                continue;
            const double frame = evidence.frame(start);
            const double excess = frame - evidence.random(start, symbols);
            if (excess > kLeastExcess + caution)
                candidates.push_back({frame, excess, {timing.at(start), period}, &fit});
        }
    }
}

/// Refines a candidate on the samples themselves, and decodes it if it still looks like a frame.
void attempt(const Window& window, const Candidate& candidate, double rivals,
             std::vector<Attempt>& attempts)
{
    const Framing framing = window.framing;
    const int symbols = framing.symbols();
    TagModel model = candidate.fit->model;
    const size_t tracks = model.axes.size() / 2;
    const auto learn = [&](const SymbolTable& table, int start) {
        for (int pass = 0; pass < 3; ++pass)
            model.fit(table, start, chances_of_one(model.score(table), start, framing),
                      candidate.fit->spurs);
    };

    const Spurs spurs = candidate.fit->spurs;
    auto coarse = SymbolTable::from_bins(window, tracks, candidate.timing, symbols);
    coarse.remove_drift(spurs, 0, symbols);
    learn(coarse, 0);
    const Timing timing = align_edges(window, model, candidate.timing,
                                      chances_of_one(model.score(coarse), 0, framing), spurs);
    auto table = SymbolTable::from_samples(window, tracks, {timing.at(-kMargin), timing.period},
                                           symbols + 2 * kMargin);
    table.remove_drift(spurs, kMargin, symbols);
    learn(table, kMargin);
    const Scores scores = model.score(table);
    if (!(Evidence(scores, framing).excess(kMargin) > kLeastRefinedExcess))
        return;

    Attempt& result = attempts.emplace_back(judge(scores, framing, {kLeastChance, rivals}));
    if (result.frame.valid)
        model.fit(table, kMargin, {result.decoded.begin(), result.decoded.end()},
                  candidate.fit->spurs);
    result.frame.time = window.origin_s + timing.start;
    result.frame.coherent = true;
    result.frame.clock_ppm = (kSymbolS / timing.period - 1) * 1e6;
    result.frame.snr_db =
        to_db(model.snr(table, kMargin, symbols) *
              window.pilot_share(timing.start, timing.at(symbols), model.common_noise()));
}

double rival_odds(const std::vector<Candidate>& candidates, size_t chosen)
{
    double odds = -1e300;
    for (size_t i = 0; i < candidates.size(); ++i)
        if (i != chosen)
            odds = log_add(odds, candidates[i].evidence - candidates[chosen].evidence);
    return odds;
}

/// Returns whether the frame is the next search's.
bool search_tracks(const Window& window, const Lines& lines, size_t tracks,
                   std::vector<Attempt>& attempts)
{
    for (const Spurs spurs : {Spurs{false, false}, Spurs{true, false}, Spurs{false, true}}) {
        const auto [fits, spur_likely] = lines.fits(tracks, spurs);
        std::vector<Candidate> candidates;
        for (const LineFit& fit : fits)
            add_candidates(window, fit, candidates);
        std::stable_sort(
            candidates.begin(), candidates.end(),
            [](const Candidate& a, const Candidate& b) { return a.evidence > b.evidence; });
        for (size_t i = 0; i < std::min(candidates.size(), kMostAttempts) && !succeeded(attempts);
             ++i) {
            const bool later = candidates[i].timing.at(window.framing.symbols()) >= window.last_end;
            if (later && i == 0 && candidates[i].excess > kClearExcess)
                return true;
            if (!later && candidates[i].evidence > candidates[0].evidence - kReach)
                attempt(window, candidates[i], rival_odds(candidates, i), attempts);
        }
        if (succeeded(attempts) || (spurs == Spurs{} && !spur_likely))
            break;
    }
    return false;
}

} // namespace

bool search_coherent(const Window& window, const Lines& lines, std::vector<Attempt>& attempts)
{
    if (lines.on_other_tracks() && search_tracks(window, lines, window.tracks(), attempts))
        return true;
    return !succeeded(attempts) && search_tracks(window, lines, 1, attempts);
}

} // namespace gr::linklab::ambc
