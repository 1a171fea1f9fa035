// SPDX-License-Identifier: GPL-3.0-or-later
#include "lte/mib.h"

#include "dsp/math.h"

#include <gnuradio/linklab/fec/convolutional.h>
#include <gnuradio/linklab/fec/crc.h>

namespace gr::linklab::lte {
namespace {

constexpr int kWidth = 12 * kCentreBlocks, kMibBits = 24, kBits = 40, kCoded = 3 * kBits;
constexpr int kFramesPerMib = 4;
constexpr std::array kBandwidths{6, 15, 25, 50, 75, 100};
constexpr double kSmoothingSubcarriers = 4;
// Each coded bit is sent up to 16 times. The copies of a decodable MIB add up to 1.7 times their
// energy or more; noise gives 1, give or take 0.13; silence, which would pass the CRC, gives 0.
constexpr double kLeastRepetition = 1.35;

using Row = std::array<cf, kWidth>;

/// One frame's broadcast channel, and the four ports' channels under it.
struct Broadcast {
    int frame;
    std::vector<std::pair<int, cf>> elements; // subcarrier, value
    std::array<Row, 4> channel;
};

std::array<Row, 4> estimate_channels(Snapshot& snapshot, const Cell& cell, int frame)
{
    std::array<Row, 4> sums{};
    std::array<std::array<float, kWidth>, 4> counts{};
    for (int slot = cell.tdd ? 0 : -2; slot < 4; ++slot)
        for (const int symbol : {0, 1, late_pilot_symbol(cell)}) {
            const Place place{(slot + kSlots) % kSlots, symbol};
            const cf* grid = snapshot.symbol(cell, {kSlots * frame + slot, symbol});
            if (!grid || !always_has_pilots(cell, {place.slot, symbol == 1 ? 0 : symbol}))
                continue;
            const auto conjugates = crs_conjugates(cell, place, kCentreBlocks);
            for (const int port : {symbol == 1 ? 2 : 0, symbol == 1 ? 3 : 1})
                for (int k = crs_offset(cell, place, port); k < kWidth; k += 6) {
                    sums[port][k] += grid[k] * conjugates[k / 6];
                    ++counts[port][k];
                }
        }

    std::array<float, kWidth> kernel;
    for (int apart = 0; apart < kWidth; ++apart)
        kernel[apart] =
            apart > 16 ? 0 : std::exp(-0.5 * std::pow(apart / kSmoothingSubcarriers, 2));
    std::array<Row, 4> channels{};
    for (int port = 0; port < 4; ++port)
        for (int k = 0; k < kWidth; ++k) {
            float weight = 1e-9f;
            for (int j = cell.pci % 3; j < kWidth; j += 3) {
                channels[port][k] += sums[port][j] * kernel[std::abs(j - k)];
                weight += counts[port][j] * kernel[std::abs(j - k)];
            }
            channels[port][k] /= weight;
        }
    return channels;
}

std::vector<Broadcast> read_broadcasts(Snapshot& snapshot, const Cell& cell)
{
    std::vector<Broadcast> broadcasts;
    const auto [first, last] = snapshot.slots(cell);
    for (int frame = first / kSlots - 1; frame <= last / kSlots; ++frame) {
        Broadcast broadcast{frame, {}, {}};
        int symbol = 0;
        for (; symbol < 4; ++symbol) {
            const cf* grid = snapshot.symbol(cell, {kSlots * frame + 1, symbol});
            if (!grid)
                break;
            const bool has_pilots = symbol < 2 || symbol == late_pilot_symbol(cell);
            for (int k = 0; k < kWidth; ++k)
                if (!has_pilots || k % 3 != cell.pci % 3)
                    broadcast.elements.emplace_back(k, grid[k]);
        }
        if (symbol == 4) {
            broadcast.channel = estimate_channels(snapshot, cell, frame);
            broadcasts.push_back(std::move(broadcast));
        }
    }
    return broadcasts;
}

/// Undoes transmit diversity (36.211 6.3.4.3), giving soft bits that are positive for a 1.
std::vector<float> soft_bits(const Broadcast& broadcast, int ports)
{
    std::vector<float> soft;
    for (size_t i = 0; i < broadcast.elements.size(); i += 2) {
        const auto [k0, y0] = broadcast.elements[i];
        const auto [k1, y1] = broadcast.elements[i + 1];
        const int port = ports == 4 ? i / 2 % 2 : 0;
        const Row &a = broadcast.channel[port], &b = broadcast.channel[port + ports / 2];
        cf x0 = std::conj(a[k0]) * y0, x1 = std::conj(a[k1]) * y1;
        if (ports > 1) {
            x0 += b[k1] * std::conj(y1);
            x1 -= b[k0] * std::conj(y0);
        }
        soft.insert(soft.end(), {-x0.real(), -x0.imag(), -x1.real(), -x1.imag()});
    }
    return soft;
}

/// Which coded bit each place of the circular buffer holds (36.212 5.1.4.2).
std::vector<int> rate_matching_order()
{
    std::vector<int> order;
    for (int stream = 0; stream < 3; ++stream)
        for (int i = 0; i < 32; ++i) {
            int column = 0; // the table is a bit reversal, with the odd columns first
            for (int bit = 0; bit < 5; ++bit)
                column |= ((i ^ 16) >> bit & 1) << (4 - bit);
            for (const int padded : {column, column + 32})
                if (padded >= 64 - kBits)
                    order.push_back(3 * (padded - (64 - kBits)) + stream);
        }
    return order;
}

bool accept(const std::array<float, kCoded>& soft, int ports, Cell& cell)
{
    uint8_t bits[kBits];
    fec::decode(soft.data(), kBits, true, bits);
    unsigned sent = 0;
    for (int i = kMibBits; i < kBits; ++i)
        sent = sent << 1 | bits[i];
    const unsigned mask = ports == 1 ? 0 : ports == 2 ? 0xFFFF : 0x5555;
    const size_t bandwidth = bits[0] << 2 | bits[1] << 1 | bits[2];
    // The spare bits are not checked: later releases of LTE use them.
    if ((fec::crc16(bits, kMibBits) ^ sent) != mask || bandwidth >= kBandwidths.size())
        return false;
    cell.ports = ports;
    cell.n_rb = kBandwidths[bandwidth];
    return true;
}

} // namespace

bool read_mib(Snapshot& snapshot, Cell& cell)
{
    static const auto order = rate_matching_order();
    const auto broadcasts = read_broadcasts(snapshot, cell);
    if (broadcasts.empty())
        return false;
    const size_t per_frame = 2 * broadcasts[0].elements.size();
    const auto scrambling = gold_sequence(cell.pci, kFramesPerMib * per_frame);

    // Of all the tries that pass the CRC, the one whose soft bits add up best is the true one.
    std::vector<std::tuple<double, int, std::array<float, kCoded>>> tries;
    for (const int ports : {1, 2, 4}) {
        std::vector<std::vector<float>> soft;
        for (const Broadcast& broadcast : broadcasts)
            soft.push_back(soft_bits(broadcast, ports));
        for (int start = broadcasts[0].frame - 3; start <= broadcasts.back().frame; ++start) {
            std::array<float, kCoded> sums{};
            double parts = 0, whole = 0;
            for (size_t f = 0; f < broadcasts.size(); ++f) {
                const int quarter = broadcasts[f].frame - start;
                for (size_t i = 0; quarter >= 0 && quarter < kFramesPerMib && i < per_frame; ++i) {
                    const size_t at = quarter * per_frame + i;
                    sums[order[at % kCoded]] += scrambling[at] ? -soft[f][i] : soft[f][i];
                    parts += soft[f][i] * soft[f][i];
                }
            }
            for (const float sum : sums)
                whole += sum * sum;
            if (whole > kLeastRepetition * parts)
                tries.emplace_back(whole / parts, ports, sums);
        }
    }
    std::sort(tries.begin(), tries.end(), std::greater());
    return std::any_of(tries.begin(), tries.end(), [&](const auto& attempt) {
        return accept(std::get<2>(attempt), std::get<1>(attempt), cell);
    });
}

} // namespace gr::linklab::lte
