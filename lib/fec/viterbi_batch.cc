// SPDX-License-Identifier: GPL-3.0-or-later
// Viterbi decoding with one frame to a vector lane. Highway compiles this file once for each
// instruction set and picks one at run time.
#include "fec/trellis.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/viterbi_batch.cc"
#include <hwy/foreach_target.h>

#include <hwy/aligned_allocator.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::linklab::fec {
namespace HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Metrics = hn::CappedTag<int16_t, 32>;
constexpr size_t kWords = kStates / 16; // of decisions, for each step
// A step moves a metric by 384 at most, and no two states differ by more than 12 times that, so
// 16 bits are exact over this many steps.
constexpr size_t kStepsPerRescale = 32;
constexpr int16_t kUnreachable = -8000;

HWY_INLINE void step(const int16_t* soft, const int16_t* HWY_RESTRICT from,
                     int16_t* HWY_RESTRICT to, int16_t* HWY_RESTRICT decisions)
{
    const Metrics d;
    const size_t lanes = hn::Lanes(d);
    const auto s0 = hn::Load(d, soft), s1 = hn::Load(d, soft + lanes);
    const auto s2 = hn::Load(d, soft + 2 * lanes);
    // Metrics of codes 4 to 7; codes 3 to 0 are their negatives.
    const auto m4 = hn::Sub(hn::Sub(s2, s1), s0), m5 = hn::Add(hn::Sub(s2, s1), s0);
    const auto m6 = hn::Sub(hn::Add(s2, s1), s0), m7 = hn::Add(hn::Add(s2, s1), s0);
    auto word = hn::Zero(d);
#pragma GCC unroll 32
    for (unsigned j = 0; j < kButterflies; ++j) {
        const unsigned code = branch_code(2 * j), upper = code < 4 ? 7 - code : code;
        const auto m = upper == 4 ? m4 : upper == 5 ? m5 : upper == 6 ? m6 : m7;
        const auto low = hn::Load(d, from + j * lanes);
        const auto high = hn::Load(d, from + (j + kButterflies) * lanes);
#pragma GCC unroll 2
        for (unsigned bit = 0; bit < 2; ++bit) {
            const bool add = (code >= 4) == (bit == 0);
            const auto a = add ? hn::Add(low, m) : hn::Sub(low, m);
            const auto b = add ? hn::Sub(high, m) : hn::Add(high, m);
            const unsigned state = 2 * j + bit;
            hn::Store(hn::Max(a, b), d, to + state * lanes);
            const auto flag = hn::Set(d, static_cast<int16_t>(1u << state % 16));
            word = hn::Or(word, hn::IfThenElseZero(hn::Gt(b, a), flag));
        }
        if (j % 8 == 7) {
            hn::Store(word, d, decisions + j / 8 * lanes);
            word = hn::Zero(d);
        }
    }
}

void rescale(int16_t* metric)
{
    const Metrics d;
    const size_t lanes = hn::Lanes(d);
    const auto base = hn::Load(d, metric);
    for (size_t s = 0; s < kStates; ++s)
        hn::Store(hn::Sub(hn::Load(d, metric + s * lanes), base), d, metric + s * lanes);
}

/// Follows the decisions back from the last state, and leaves each step's bit in `bits`.
void trace_back(const int16_t* metric, const int16_t* decisions, const Schedule& schedule,
                size_t count, int16_t* bits)
{
    const Metrics d;
    const size_t lanes = hn::Lanes(d);
    auto state = hn::Zero(d), best = hn::Load(d, metric);
    for (size_t s = 1; schedule.lead > 0 && s < kStates; ++s) {
        const auto other = hn::Load(d, metric + s * lanes);
        state = hn::IfThenElse(hn::Gt(other, best), hn::Set(d, static_cast<int16_t>(s)), state);
        best = hn::Max(best, other);
    }
    const auto one = hn::Set(d, 1);
    for (size_t t = schedule.steps; t-- > schedule.lead;) {
        if (t - schedule.lead < count)
            hn::Store(hn::And(state, one), d, bits + (t - schedule.lead) * lanes);
        const int16_t* words = decisions + t * kWords * lanes;
        const auto odd = hn::TestBit(state, hn::Set(d, 16));
        auto word = hn::IfThenElse(
            hn::TestBit(state, hn::Set(d, 32)),
            hn::IfThenElse(odd, hn::Load(d, words + 3 * lanes), hn::Load(d, words + 2 * lanes)),
            hn::IfThenElse(odd, hn::Load(d, words + lanes), hn::Load(d, words)));
        // Highway 1.0 cannot shift 16-bit lanes by their own amounts on every target.
        word = hn::IfThenElse(hn::TestBit(state, hn::Set(d, 8)), hn::ShiftRight<8>(word), word);
        word = hn::IfThenElse(hn::TestBit(state, hn::Set(d, 4)), hn::ShiftRight<4>(word), word);
        word = hn::IfThenElse(hn::TestBit(state, hn::Set(d, 2)), hn::ShiftRight<2>(word), word);
        word = hn::IfThenElse(hn::TestBit(state, one), hn::ShiftRight<1>(word), word);
        state = hn::Or(hn::ShiftRight<1>(state), hn::ShiftLeft<5>(hn::And(word, one)));
    }
}

/// to[column * to_stride + row] = from[row * from_stride + column], in tiles that stay in cache.
template <typename From, typename To>
void transpose(const From* HWY_RESTRICT from, size_t from_stride, size_t rows, size_t columns,
               To* HWY_RESTRICT to, size_t to_stride)
{
    constexpr size_t kTile = 32;
    for (size_t r0 = 0; r0 < rows; r0 += kTile)
        for (size_t c = 0; c < columns; ++c) {
            const From* in = from + r0 * from_stride + c;
            To* out = to + c * to_stride + r0;
            if (r0 + kTile <= rows)
                for (size_t r = 0; r < kTile; ++r)
                    out[r] = static_cast<To>(in[r * from_stride]);
            else
                for (size_t r = 0; r < rows - r0; ++r)
                    out[r] = static_cast<To>(in[r * from_stride]);
        }
}

void decode_lanes(const int8_t* soft, size_t frames, size_t count, bool tail_biting, uint8_t* bits)
{
    const size_t lanes = hn::Lanes(Metrics());
    const Schedule schedule(count, tail_biting);
    const size_t coded = 3 * schedule.period;
    const auto input = hwy::AllocateAligned<int16_t>(coded * lanes);
    const auto decisions = hwy::AllocateAligned<int16_t>(schedule.steps * kWords * lanes);
    const auto metrics = hwy::AllocateAligned<int16_t>(2 * kStates * lanes);
    if (!input || !decisions || !metrics)
        throw std::bad_alloc();

    for (size_t done = 0; done < frames; done += lanes) {
        const size_t used = std::min(lanes, frames - done);
        if (used < lanes)
            std::fill_n(input.get(), coded * lanes, 0);
        transpose(soft + done * coded, coded, used, coded, input.get(), lanes);

        int16_t *from = metrics.get(), *to = from + kStates * lanes;
        std::fill_n(from, kStates * lanes, tail_biting ? 0 : kUnreachable);
        std::fill_n(from, lanes, 0);
        for (size_t t = 0, at = schedule.first; t < schedule.steps; ++t) {
            step(input.get() + 3 * at * lanes, from, to, decisions.get() + t * kWords * lanes);
            std::swap(from, to);
            if (t % kStepsPerRescale == kStepsPerRescale - 1)
                rescale(from);
            at = at + 1 == schedule.period ? 0 : at + 1;
        }
        trace_back(from, decisions.get(), schedule, count, input.get());
        transpose(input.get(), lanes, count, used, bits + done * count, count);
    }
}

} // namespace HWY_NAMESPACE
} // namespace gr::linklab::fec
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::linklab::fec {

HWY_EXPORT(decode_lanes);

void decode_batch(const int8_t* soft, size_t frames, size_t count, bool tail_biting, uint8_t* bits)
{
    if (frames > 0 && count > 0)
        HWY_DYNAMIC_DISPATCH(decode_lanes)(soft, frames, count, tail_biting, bits);
}

namespace {
const std::vector<int64_t>& usable_targets()
{
    static const auto targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}
} // namespace

std::vector<std::string> vector_targets()
{
    std::vector<std::string> names;
    for (const auto target : usable_targets())
        names.emplace_back(hwy::TargetName(target));
    return names;
}

void use_vector_target(const std::string& name)
{
    const auto names = vector_targets();
    const auto found = std::find(names.begin(), names.end(), name);
    if (!name.empty() && found == names.end())
        throw std::invalid_argument("this machine has no vector target named " + name);
    hwy::SetSupportedTargetsForTest(name.empty() ? 0 : usable_targets()[found - names.begin()]);
}

} // namespace gr::linklab::fec
#endif
