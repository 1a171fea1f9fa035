// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst/synchroniser.h"

#include "dsp/math.h"

namespace gr::linklab::burst {
namespace {

constexpr double kTurnsPerRadian = 1 / (kTau * kSamplesPerSymbol); // a sample, for a step a symbol
constexpr double kFrontMiddle = (kFrontSymbols - 1) / 2.0;
constexpr double kLeastNoise = 1e-6; // the pulses' own interference
// A header that fails is tried again with its far end turned by steps of this many radians, as far
// as Moose's estimate may be wrong.
constexpr double kHeaderTurn = 0.35, kDeviations = 2.5;
constexpr int kMostHeaderTurns = 6;
constexpr double kMostNoiseToFollow = 0.5; // decisions on single symbols are no use beyond this
constexpr double kUsualClockError = 20e-6;
// The trailer's phase is used only if it is foreseen this well, in radians; else it may have
// wrapped.
constexpr double kSafePhase = 0.7;
constexpr double kLeastTrailerGain = 0.5, kSettledSamples = 0.02;

/// The variance of a phase step measured over `count` known symbols.
double step_variance(double noise, double count)
{
    return 6 * noise / (count * count * count);
}

/// The header's symbols, turned back by a loop that follows phase noise: over the preamble by its
/// known symbols, and from there by its own decisions.
Symbols followed_header(const Symbols& front, const Symbols& preamble, cd gain)
{
    constexpr double kLoopGain = 0.15; // averages about a dozen symbols
    Symbols header;
    double phase = std::arg(gain);
    for (int n = 0; n < kFrontSymbols; ++n) {
        const cd symbol = cd(front[n]) * std::polar(1.0, -phase);
        const cd sent = n < kPreambleSymbols
                            ? cd(preamble[n])
                            : cd(std::copysign(1, symbol.real()), std::copysign(1, symbol.imag()));
        phase += kLoopGain * std::arg(symbol * std::conj(sent));
        if (n >= kPreambleSymbols)
            header.emplace_back(symbol);
    }
    return header;
}

} // namespace

Synchroniser::Synchroniser(Detector::Detection detection, int preamble)
    : d_preamble(preamble), d_origin(detection.first), d_grid{0, kSamplesPerSymbol, detection.cfo}
{
}

Symbols Synchroniser::receive(Stretch held, int from, int count, double later) const
{
    Grid grid = d_grid;
    grid.first += static_cast<double>(d_origin - held.start) + later;
    return sample(held.samples.data(), held.samples.size(), grid, from, count);
}

Synchroniser::Fit Synchroniser::fit(const Symbols& received, const Symbols& known)
{
    const Symbols slope = slopes(known);
    const double count = static_cast<double>(known.size()), middle = (count - 1) / 2;
    cd sum, moment, along_slope;
    double energy = 0, slope_energy = 0;
    for (size_t n = 0; n < known.size(); ++n) {
        const cd product = received[n] * std::conj(known[n]);
        sum += product;
        moment += (n - middle) * product;
        along_slope += received[n] * std::conj(slope[n]);
        energy += power(cd(received[n]));
        slope_energy += power(slope[n]);
    }
    const cd gain = sum / count;
    const double level = power(gain) + 1e-70;
    const double late = (along_slope * std::conj(gain)).real() / (level * slope_energy);
    const double step =
        (moment * std::conj(gain)).imag() / (level * count * (count * count - 1) / 12);
    if (!std::isfinite(energy + late + step))
        return {{}, 0, 0, 1, slope_energy};
    return {gain, std::clamp(late, -1.0, 1.0), std::clamp(step, -1 / count, 1 / count),
            std::max(energy / count / level - 1, kLeastNoise), slope_energy};
}

std::optional<Header> Synchroniser::search_header(const Symbols& front, const Fit& preamble) const
{
    constexpr double kMiddle = (kPreambleSymbols - 1) / 2.0, kLever = kFrontSymbols - kMiddle;
    const double doubt = std::sqrt(step_variance(preamble.noise, kPreambleSymbols)) * kLever;
    const int turns =
        static_cast<int>(std::min<double>(kDeviations * doubt / kHeaderTurn, kMostHeaderTurns));
    Symbols symbols(kHeaderSymbols);
    for (int trial = 0; trial <= 2 * turns; ++trial) {
        const int away = trial % 2 ? (trial + 1) / 2 : -trial / 2;
        const double step = preamble.step + away * kHeaderTurn / kLever;
        const cd back = std::polar(1.0, -step);
        cd phase = std::polar(1.0, -step * (kPreambleSymbols - kMiddle) - std::arg(preamble.gain));
        for (int n = 0; n < kHeaderSymbols; ++n, phase *= back)
            symbols[n] = front[kPreambleSymbols + n] * cf(phase);
        if (const auto header = decode_header(symbols.data()))
            return header;
    }
    if (preamble.noise >= kMostNoiseToFollow)
        return std::nullopt;
    return decode_header(followed_header(front, burst::preamble(d_preamble), preamble.gain).data());
}

bool Synchroniser::read_header(Stretch held)
{
    Symbols known = preamble(d_preamble), received = receive(held, 0, kPreambleSymbols);
    cd halves;
    for (int n = 0; n < kMooseSymbols; ++n)
        halves += cd(received[n + kMooseSymbols]) * std::conj(cd(received[n]));
    if (!std::isfinite(power(halves)))
        return false;
    d_burst.moose_cfo = d_grid.cfo += std::arg(halves) / kMooseSymbols * kTurnsPerRadian;
    d_grid.first -= fit(receive(held, 0, kPreambleSymbols), known).late;

    received = receive(held, 0, kFrontSymbols);
    const auto header = search_header(received, fit(received, known));
    if (!header)
        return false;
    d_burst.header = *header;

    const Symbols sent = encode_header(*header);
    known.insert(known.end(), sent.begin(), sent.end());
    constexpr int kMostRounds = 5;
    for (int round = 0; round < kMostRounds; ++round) {
        d_front = fit(received, known);
        const bool settled =
            std::abs(d_front.step) < std::sqrt(step_variance(d_front.noise, kFrontSymbols));
        if (settled && round > 0)
            break;
        d_grid.first -= d_front.late;
        d_grid.cfo += d_front.step * kTurnsPerRadian;
        received = receive(held, 0, kFrontSymbols);
    }
    d_front = fit(received, known);
    d_burst.step_variance = step_variance(d_front.noise, kFrontSymbols);
    const cf inverse(1.0 / d_front.gain);
    for (int n = 0; n < kFrontSymbols; ++n)
        received[n] *= std::conj(known[n]) * inverse;
    d_burst.pilots = std::move(received);
    return true;
}

/// The trailer tells how far the sender's clock and carrier have drifted along the burst.
void Synchroniser::use_trailer(Stretch held)
{
    const int from = kFrontSymbols + payload_symbols();
    const Symbols known = trailer(d_preamble);
    Fit end{};
    double later = 0;
    constexpr int kMostRounds = 5;
    for (int round = 0; round < kMostRounds; ++round) {
        end = fit(receive(held, from, kTrailerSymbols, later), known);
        end.gain *= turn(-d_grid.cfo * later); // back to the phase that is 0 at d_grid.first
        later = std::clamp(later - end.late, -2.0, 2.0);
        if (std::abs(end.late) < kSettledSamples)
            break;
    }
    if (std::abs(end.gain) < kLeastTrailerGain * std::abs(d_front.gain))
        return;

    const double lever = from + (kTrailerSymbols - 1) / 2.0 - kFrontMiddle, noise = d_front.noise;
    const double usual = std::pow(kUsualClockError * lever * kSamplesPerSymbol, 2);
    const double stretch =
        later / lever * usual / (usual + noise / (2 * end.slopes) + noise / (2 * d_front.slopes));
    const double turned = std::arg(end.gain * std::conj(d_front.gain));
    d_grid.spacing += stretch;
    d_grid.first -= stretch * kFrontMiddle;
    d_front.gain *= turn(-d_grid.cfo * stretch * kFrontMiddle);

    const double foreseen = d_burst.step_variance * lever * lever;
    if (foreseen > kSafePhase * kSafePhase)
        return;
    const double trust =
        foreseen / (foreseen + noise / (2 * kTrailerSymbols) + noise / (2 * kFrontSymbols));
    const double step = trust * turned / lever;
    d_grid.cfo += step * kTurnsPerRadian;
    d_front.gain *= std::polar(1.0, -step * kFrontMiddle);
    d_burst.step_variance *= 1 - trust;
    const cd back = std::polar(1.0, -step);
    cd phase = std::polar(1.0, step * kFrontMiddle);
    for (cf& pilot : d_burst.pilots) {
        pilot *= cf(phase);
        phase *= back;
    }
}

Burst Synchroniser::read_payload(Stretch held)
{
    const int64_t available = held.start + static_cast<int64_t>(held.samples.size());
    if (available >= end(kFrontSymbols + payload_symbols() + kTrailerSymbols) - kSlack)
        use_trailer(held);
    Burst burst = d_burst;
    burst.whole = available >= end(kFrontSymbols + payload_symbols()) - kSlack;
    burst.position = static_cast<double>(d_origin) + d_grid.first;
    burst.gain = cf(d_front.gain);
    burst.cfo = d_grid.cfo;
    burst.clock_ppm = (kSamplesPerSymbol / d_grid.spacing - 1) * 1e6;
    burst.noise_variance = d_front.noise;
    burst.phase_variance =
        d_front.noise / (2 * kFrontSymbols) + burst.step_variance * kFrontMiddle * kFrontMiddle;
    if (burst.whole) {
        burst.symbols = receive(held, kFrontSymbols, payload_symbols());
        const cf inverse(1.0 / d_front.gain);
        for (cf& symbol : burst.symbols)
            symbol *= inverse;
    }
    return burst;
}

} // namespace gr::linklab::burst
