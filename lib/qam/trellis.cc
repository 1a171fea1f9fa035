// SPDX-License-Identifier: GPL-3.0-or-later
#include "trellis.h"

#include <algorithm>
#include <array>

namespace gr::linklab::qam {
namespace {

constexpr float kNever = -1e30f;
using Scores = std::array<float, 4>; // one for each state
constexpr Scores kNowhere = {kNever, kNever, kNever, kNever}, kAtRest = {0, kNever, kNever, kNever};

/// Keeps scores near 0, where a float has its digits.
Scores levelled(Scores scores)
{
    const float top = *std::max_element(scores.begin(), scores.end());
    for (float& score : scores)
        score -= top;
    return scores;
}

} // namespace

std::vector<float> best_paths(const Modulation& modulation, const std::vector<float>& branches)
{
    const int order = modulation.order(), states = modulation.states();
    const size_t count = branches.size() / (2 * order);
    std::vector<int> words;
    for (int state = 0; state < states; ++state)
        for (int value = 0; value < order; ++value)
            words.push_back(modulation.word(state, value));

    // Values that differ only in their uncoded bits are parallel: the best stands for them all.
    const auto best_branch = [&](size_t n, int state, int coded) {
        float best = kNever;
        for (int value = coded; value < order; value += 2)
            best = std::max(best, branches[2 * order * n + words[state * order + value]]);
        return best;
    };

    std::vector<Scores> after(count + 1, kAtRest);
    for (size_t n = count; n-- > 0;) {
        Scores scores = kNowhere;
        for (int state = 0; state < states; ++state)
            for (int coded : {0, 1})
                scores[state] =
                    std::max(scores[state], best_branch(n, state, coded) +
                                                after[n + 1][modulation.next_state(state, coded)]);
        after[n] = levelled(scores);
    }

    std::vector<float> paths(count * order, kNever);
    Scores before = kAtRest;
    for (size_t n = 0; n < count; ++n) {
        Scores scores = kNowhere;
        for (int state = 0; state < states; ++state) {
            for (int coded : {0, 1}) {
                const int next = modulation.next_state(state, coded);
                const float round = before[state] + after[n + 1][next];
                for (int value = coded; value < order; value += 2) {
                    float& path = paths[order * n + value];
                    path = std::max(path,
                                    round + branches[2 * order * n + words[state * order + value]]);
                }
                scores[next] = std::max(scores[next], before[state] + best_branch(n, state, coded));
            }
        }
        before = levelled(scores);
    }
    return paths;
}

} // namespace gr::linklab::qam
