// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/qam/modulation.h>

#include "lanes.h"

// Decisions on one symbol by all the filters of a bank at once.
namespace gr::linklab::qam {

constexpr int kMostFilters = 32;
using Row = float[kMostFilters];

/// The nearest points of square QAM, and their squared distances.
template <int kFilters>
LINKLAB_LANE void slice(Grid grid, const Row re, const Row im, Row out_re, Row out_im, Row miss)
{
#pragma omp simd
    for (int i = 0; i < kFilters; ++i) {
        out_re[i] = lane::nearest_rank(re[i], grid.edge, grid.gap) * grid.gap - grid.edge;
        out_im[i] = lane::nearest_rank(im[i], grid.edge, grid.gap) * grid.gap - grid.edge;
        miss[i] =
            (re[i] - out_re[i]) * (re[i] - out_re[i]) + (im[i] - out_im[i]) * (im[i] - out_im[i]);
    }
}

/// Each filter's own Viterbi search, whose best path so far gives its decision. With no code this
/// is the nearest point.
template <int kFilters>
class Paths {
public:
    explicit Paths(const Modulation& modulation) : d_modulation(modulation)
    {
        for (int state = 0; state < modulation.states(); ++state) {
            std::fill_n(d_behind[state], kFilters, state ? kFar : 0);
            for (int coded : {0, 1})
                d_branch[state][coded] = modulation.branch(modulation.word(state, coded));
        }
    }

    /// `growth` is what the symbol adds to the best path's squared distance.
    LINKLAB_LANE void decide(uint8_t secret, const Row re, const Row im, Row out_re, Row out_im,
                             Row growth)
    {
        Row handicap[4], nearest[4];
        for (int branch = 0; branch < 4; ++branch) {
            std::fill_n(handicap[branch], kFilters, kFar);
            std::fill_n(nearest[branch], kFilters, kFar);
        }
        for (int state = 0; state < d_modulation.states(); ++state)
            for (int branch : d_branch[state])
                for (int i = 0; i < kFilters; ++i)
                    handicap[branch][i] = lane::min(handicap[branch][i], d_behind[state][i]);

        const Alphabet points = d_modulation.alphabet(secret);
        std::fill_n(growth, kFilters, INFINITY);
        for (int word = 0; word < points.size; ++word) {
            const int place = d_modulation.place(word, secret), branch = d_modulation.branch(word);
            const float s_re = points.re[place], s_im = points.im[place];
#pragma omp simd
            for (int i = 0; i < kFilters; ++i) {
                const float miss =
                    (re[i] - s_re) * (re[i] - s_re) + (im[i] - s_im) * (im[i] - s_im);
                const float total = miss + handicap[branch][i];
                const float held_re = out_re[i], held_im = out_im[i];
                out_re[i] = total < growth[i] ? s_re : held_re;
                out_im[i] = total < growth[i] ? s_im : held_im;
                growth[i] = lane::min(growth[i], total);
                nearest[branch][i] = lane::min(nearest[branch][i], miss);
            }
        }
        if (d_modulation.states() > 1)
            extend(nearest, growth);
    }

private:
    static constexpr float kFar = 1e30f;

    LINKLAB_LANE void extend(const Row nearest[4], const Row growth)
    {
        Row behind[4];
        for (Row& row : behind)
            std::fill_n(row, kFilters, kFar);
        for (int state = 0; state < d_modulation.states(); ++state) {
            for (int coded : {0, 1}) {
                float* next = behind[d_modulation.next_state(state, coded)];
                const float* branch = nearest[d_branch[state][coded]];
                for (int i = 0; i < kFilters; ++i)
                    next[i] = lane::min(next[i], d_behind[state][i] + branch[i] - growth[i]);
            }
        }
        std::memcpy(d_behind, behind, sizeof behind);
    }

    const Modulation& d_modulation;
    Row d_behind[4]; ///< how far the best path into each state is behind the best of all
    int d_branch[4][2];
};

} // namespace gr::linklab::qam
