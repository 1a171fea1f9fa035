// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::linklab::qam {

/// The Gray-coded points of BPSK, QPSK, (4 x 2) 8-APSK or square QAM up to 1024, by their labels,
/// with a mean energy of 1.
LINKLAB_API std::vector<cf> constellation(int order);

/// The points that one symbol may be.
struct Alphabet {
    const float* re;
    const float* im;
    int size;
};

/// Each axis of square QAM has levels from -`edge` to `edge`.
struct Grid {
    float edge, gap;
};

/// How bits become points.
///
/// The bits of a symbol, first bit highest, are its value. A trellis code turns the value into a
/// word one bit longer; without a code the word is the value. The point sent is
/// `points[word ^ secret]`, so a uniform secret gives a uniform point whatever the word.
class LINKLAB_API Modulation {
public:
    /// A plain constellation, which takes no secrets.
    explicit Modulation(int order);

    /// `order` hidden in `points`: subsets of `order` Gray-coded points each, of which the first
    /// and second are a pair, and so on. `states` is 2 or 4, or 1 for no code.
    Modulation(int order, std::vector<cf> points, int states);

    int order() const { return 1 << d_bits; }
    int bits() const { return d_bits; }
    int states() const { return d_states; }
    bool hidden() const { return points().size() > static_cast<size_t>(order()); }
    const std::vector<cf>& points() const { return d_points; }

    /// Only plain, square QAM has one.
    std::optional<Grid> grid() const;

    /// The symbols that end a frame in state 0. They carry no bits.
    int tail() const { return d_states / 2; }

    /// The lowest bit of a value is the coded one, and the state is the last such bits.
    int next_state(int state, int value) const { return (2 * state + value % 2) & (d_states - 1); }
    int word(int state, int value) const;

    /// Which of the four halves of a pair of subsets a word is in. Such words share a branch.
    int branch(int word) const { return 2 * (word >> d_bits) + __builtin_parity(word % order()); }

    /// What a symbol with this secret may be. Its word w is at `place(w, secret)`.
    Alphabet alphabet(uint8_t secret) const;
    int place(int word, uint8_t secret) const { return (word ^ secret) & (d_words - 1); }

    /// The points of `count` values, tail included. `secrets` is null unless hidden().
    void map(const uint16_t* values, const uint8_t* secrets, size_t count, cf* symbols) const;

    /// The same from bits held one to a byte: `count` symbols take `(count - tail()) * bits()`.
    void modulate(const uint8_t* bits, const uint8_t* secrets, size_t count, cf* symbols) const;

private:
    int d_bits, d_states, d_words;
    std::vector<cf> d_points;
    std::vector<float> d_re, d_im;
};

} // namespace gr::linklab::qam
