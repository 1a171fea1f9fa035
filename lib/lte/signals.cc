// SPDX-License-Identifier: GPL-3.0-or-later
#include "lte/signals.h"

#include "dsp/math.h"

namespace gr::linklab::lte {
namespace {

/// One of the three length-31 sequences of 6.11.2.1, as +1 and -1.
std::array<float, 31> m_sequence(unsigned taps)
{
    std::array<float, 31> values;
    unsigned reg = 1 << 4;
    for (float& value : values) {
        value = reg & 1 ? -1 : 1;
        reg = reg >> 1 | __builtin_parity(reg & taps) << 4;
    }
    return values;
}

} // namespace

int held_resource_blocks(const Cell& cell, double sample_rate)
{
    // A block adds six subcarriers on each side of the carrier.
    const double room_hz = 0.49 * sample_rate - std::abs(cell.cfo_hz);
    return std::min(cell.n_rb,
                    std::max(kCentreBlocks, static_cast<int>(room_hz / kPilotSpacingHz)));
}

double body_start_s(const Cell& cell, Place place)
{
    const int units = cell.extended_cp ? 512 + 2560 * place.symbol : 160 + 2192 * place.symbol;
    return place.slot * kSlotS + units * kSymbolS / 2048;
}

Place pss_place(const Cell& cell)
{
    return cell.tdd ? Place{2, 2} : Place{0, symbols_per_slot(cell) - 1};
}

Place sss_place(const Cell& cell)
{
    return cell.tdd ? Place{1, symbols_per_slot(cell) - 1} : Place{0, symbols_per_slot(cell) - 2};
}

bool always_has_pilots(const Cell& cell, Place place)
{
    const int slot = (place.slot % 10 + 10) % 10;
    const bool control_region = slot % 2 == 0 && place.symbol == 0;
    // Other subframes may be uplink (TDD) or multicast, which has pilots only at its start.
    return slot < 2 || (cell.tdd ? slot == 2 && control_region : slot >= 8 || control_region);
}

std::vector<uint8_t> gold_sequence(uint32_t c_init, size_t length)
{
    constexpr size_t kRunIn = 1600;
    std::vector<uint8_t> bits(length);
    uint32_t x1 = 1, x2 = c_init;
    // The taps reach three places ahead, so 16 new bits at a time depend on old bits alone.
    for (size_t n = 0; n < kRunIn + length; n += 16) {
        for (size_t i = 0; n >= kRunIn && i < 16 && n + i < kRunIn + length; ++i)
            bits[n + i - kRunIn] = (x1 ^ x2) >> i & 1;
        x1 = x1 >> 16 | ((x1 ^ x1 >> 3) & 0xFFFF) << 15;
        x2 = x2 >> 16 | ((x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) & 0xFFFF) << 15;
    }
    return bits;
}

std::array<cf, kSyncLength> pss_sequence(int n_id_2)
{
    const int root = std::array{25, 29, 34}[n_id_2];
    std::array<cf, kSyncLength> values;
    for (int n = 0; n < kSyncLength; ++n) {
        const int m = n < 31 ? n : n + 1;
        values[n] = cf(turn(-root * m * (m + 1) / 126.0));
    }
    return values;
}

std::array<float, kSyncLength> sss_sequence(int pci, bool second_half)
{
    static const auto s = m_sequence(0b00101), c = m_sequence(0b01001), z = m_sequence(0b10111);
    const int n_id_1 = pci / 3, n_id_2 = pci % 3;
    const int q_prime = n_id_1 / 30, q = (n_id_1 + q_prime * (q_prime + 1) / 2) / 30;
    const int m = n_id_1 + q * (q + 1) / 2;
    int even = m % 31, odd = (even + m / 31 + 1) % 31;
    if (second_half)
        std::swap(even, odd);
    std::array<float, kSyncLength> values;
    for (int n = 0; n < 31; ++n) {
        values[2 * n] = s[(n + even) % 31] * c[(n + n_id_2) % 31];
        values[2 * n + 1] = s[(n + odd) % 31] * c[(n + n_id_2 + 3) % 31] * z[(n + even % 8) % 31];
    }
    return values;
}

std::vector<cf> crs_conjugates(const Cell& cell, Place place, int n_rb)
{
    constexpr int kWidestCell = 110;
    const uint32_t c_init = 1024 * (7 * (place.slot + 1) + place.symbol + 1) * (2 * cell.pci + 1) +
                            2 * cell.pci + !cell.extended_cp;
    const auto bits = gold_sequence(c_init, 2 * (kWidestCell + n_rb));
    std::vector<cf> values(2 * n_rb);
    for (int m = 0; m < 2 * n_rb; ++m) {
        const uint8_t* pair = &bits[2 * (m + kWidestCell - n_rb)];
        values[m] = cf(1 - 2 * pair[0], 2 * pair[1] - 1) * static_cast<float>(M_SQRT1_2);
    }
    return values;
}

int crs_offset(const Cell& cell, Place place, int port)
{
    const int shifted = port < 2 ? place.symbol != 0 : place.slot & 1;
    return (3 * (port + shifted) + cell.pci) % 6;
}

} // namespace gr::linklab::lte
