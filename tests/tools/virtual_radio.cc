// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver that plays a cf32 file over and over, with time stamps and with faults,
// and writes what it transmits to another.
// gr-soapy opens it as driver=linklab, and UHD as type=soapy,driver=linklab. Its arguments:
//
//   file=PATH        the samples; they are heard only within the stream's bandwidth of `carrier`
//   channels=N       receive channels, interleaved in the file
//   rate=HZ          the file's rate, and the only one that the device can do
//   carrier=HZ       where the file is centred
//   speed=X          times real time; 0, the default, is as fast as it is read
//   overflow_every=S, overflow_for=S   lose samples, and say so
//   stall_at=S       stop sending
//   vanish_at=S      fail every read
//   clock=HZ         a master clock; the oscillator can then be set off the stream's centre
//   leak=X           the oscillator's leak
//   tx_file=PATH     gets what is transmitted; PATH.log gets the settings and bursts, as JSON lines
//   tx_channels=N    transmit channels, interleaved in that file
//   tx_delay=S       how long samples wait in the radio; a process that ends sooner loses them
//   tx_stall_at=S    stop taking samples
//
// 45 dB of gain plays the file as it is; full scale clips.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <deque>
#include <fstream>
#include <mutex>
#include <random>
#include <thread>

namespace {

using cf = std::complex<float>;
using Clock = std::chrono::steady_clock;
using SoapySDR::Kwargs;
using Names = std::vector<std::string>;

struct Channel {
    double gain = 0, oscillator = 1e9, shift = 0;
    std::string antenna;
    // UHD's DSP frequency is how far a received stream's centre lies below the oscillator, and a
    // transmitted one's above it.
    double centre(int direction) const
    {
        return oscillator + (direction == SOAPY_SDR_RX ? -shift : shift);
    }
};

/// Holds samples for a while, as a radio's buffers do, and then writes them.
class Air {
public:
    Air(const std::string& path, double delay_s)
        : d_samples(path, std::ios::binary), d_log(path + ".log"), d_delay(delay_s)
    {
    }
    ~Air()
    {
        d_running = false;
        d_thread.join();
    }

    void send(std::vector<cf> samples, std::string log)
    {
        const std::lock_guard lock(d_mutex);
        d_held.push_back({Clock::now(), std::move(samples), std::move(log)});
    }

private:
    struct Packet {
        Clock::time_point taken;
        std::vector<cf> samples;
        std::string log;
    };

    void radiate()
    {
        for (; d_running; std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
            const std::lock_guard lock(d_mutex);
            for (; !d_held.empty() && Clock::now() - d_held[0].taken >= d_delay;
                 d_held.pop_front()) {
                const Packet& packet = d_held[0];
                d_samples.write(reinterpret_cast<const char*>(packet.samples.data()),
                                packet.samples.size() * sizeof(cf));
                d_log << packet.log;
            }
            d_samples.flush();
            d_log.flush();
        }
    }

    std::ofstream d_samples, d_log;
    std::chrono::duration<double> d_delay;
    std::deque<Packet> d_held;
    std::mutex d_mutex;
    std::atomic<bool> d_running = true;
    std::thread d_thread{&Air::radiate, this};
};

class VirtualRadio : public SoapySDR::Device {
public:
    explicit VirtualRadio(const Kwargs& args) : d_args(args)
    {
        if (args.count("file")) {
            d_file.open(args.at("file"), std::ios::binary);
            if (d_file.peek() == EOF)
                throw std::runtime_error("the virtual radio cannot read " + args.at("file"));
            d_channels[SOAPY_SDR_RX].resize(number("channels", 1), {0, 1e9, 0, "RX2"});
        }
        if (args.count("tx_file")) {
            d_air = std::make_unique<Air>(args.at("tx_file"), number("tx_delay", 0));
            d_channels[SOAPY_SDR_TX].resize(number("tx_channels", 1), {0, 1e9, 0, "TX/RX"});
        }
    }

    std::string getDriverKey() const override { return "linklab"; }
    std::string getHardwareKey() const override { return "virtual radio"; }
    size_t getNumChannels(int direction) const override { return d_channels[direction].size(); }
    bool hasHardwareTime(const std::string&) const override { return true; }
    long long getHardwareTime(const std::string&) const override { return nanoseconds(); }
    double getMasterClockRate() const override { return number("clock", d_rate); }

    Names listAntennas(int way, size_t) const override
    {
        return way == SOAPY_SDR_RX ? Names{"TX/RX", "RX2"} : Names{"TX/RX"};
    }
    std::string getAntenna(int way, size_t n) const override
    {
        return d_channels[way].at(n).antenna;
    }
    void setAntenna(int way, size_t n, const std::string& name) override
    {
        d_channels[way].at(n).antenna = name;
    }

    Names listGains(int, size_t) const override { return {"PGA"}; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return {0, 76, 1};
    }
    double getGain(int way, size_t n, const std::string&) const override
    {
        return d_channels[way].at(n).gain;
    }
    void setGain(int way, size_t n, const std::string&, double gain) override
    {
        d_channels[way].at(n).gain = gain;
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return {{d_rate, d_rate}};
    }
    double getSampleRate(int, size_t) const override { return d_rate; }

    Names listFrequencies(int, size_t) const override
    {
        return d_args.count("clock") ? Names{"RF", "BB"} : Names{"RF"};
    }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        const double reach = number("clock", 0) / 2;
        return {name == "RF" ? SoapySDR::Range(70e6, 6e9) : SoapySDR::Range(-reach, reach)};
    }
    double getFrequency(int way, size_t n, const std::string& name) const override
    {
        const Channel& channel = d_channels[way].at(n);
        return name == "RF" ? channel.oscillator : channel.shift;
    }
    void setFrequency(int way, size_t n, const std::string& name, double hz, const Kwargs&) override
    {
        const auto range = getFrequencyRange(0, 0, name)[0];
        Channel& channel = d_channels[way].at(n);
        (name == "RF" ? channel.oscillator : channel.shift) =
            std::clamp(hz, range.minimum(), range.maximum());
    }

    Names getStreamFormats(int, size_t) const override { return {SOAPY_SDR_CF32}; }
    SoapySDR::Stream* setupStream(int way, const std::string& format,
                                  const std::vector<size_t>& channels, const Kwargs&) override
    {
        if (format != SOAPY_SDR_CF32)
            throw std::runtime_error("the virtual radio gives only CF32");
        d_streamed[way] = channels.empty() ? std::vector<size_t>{0} : channels;
        return stream_of(way);
    }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return 16384; }
    int activateStream(SoapySDR::Stream* stream, int, long long, size_t) override
    {
        if (stream != stream_of(SOAPY_SDR_RX))
            return 0;
        d_active = true;
        d_started = Clock::now();
        d_first = d_position;
        return 0;
    }
    int deactivateStream(SoapySDR::Stream* stream, int, long long) override
    {
        if (stream == stream_of(SOAPY_SDR_RX))
            d_active = false;
        return 0;
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t room, int& flags,
                   long long& time, long timeout_us) override
    {
        const double now = d_position / d_rate;
        if (!d_active || now >= number("stall_at", 1e30))
            return time_out(timeout_us);
        if (now >= number("vanish_at", 1e30))
            return SOAPY_SDR_STREAM_ERROR;

        size_t count = std::min(room, getStreamMTU(nullptr));
        if (const long long period = std::llround(number("overflow_every", 0) * d_rate)) {
            if (d_position > 0 && d_position % period == 0) {
                const long long lost = std::llround(number("overflow_for", 0.005) * d_rate);
                read_file(lost);
                d_position += lost;
                return SOAPY_SDR_OVERFLOW;
            }
            count = std::min<long long>(count, period - d_position % period);
        }
        if (const double speed = number("speed", 0))
            std::this_thread::sleep_until(
                d_started + std::chrono::duration<double>((d_position - d_first) / d_rate / speed));
        time = nanoseconds();
        flags |= SOAPY_SDR_HAS_TIME;
        const std::vector<cf> items = read_file(count);
        for (const size_t channel : d_streamed[SOAPY_SDR_RX])
            play(items, channel, static_cast<cf*>(*buffers++), count);
        d_position += count;
        return static_cast<int>(count);
    }

    int writeStream(SoapySDR::Stream*, const void* const* buffers, size_t count, int& flags,
                    long long, long timeout_us) override
    {
        if (d_sent / d_rate >= number("tx_stall_at", 1e30))
            return time_out(timeout_us);
        const auto& channels = d_streamed[SOAPY_SDR_TX];
        std::vector<cf> items(count * channels.size());
        std::string log;
        for (size_t k = 0; k < channels.size(); ++k) {
            for (size_t i = 0; i < count; ++i)
                items[i * channels.size() + k] = clipped(static_cast<const cf*>(buffers[k])[i]);
            const Channel& channel = d_channels[SOAPY_SDR_TX].at(channels[k]);
            if (d_sent == 0)
                log += R"({"event":"channel","freq":)" +
                       std::to_string(channel.centre(SOAPY_SDR_TX)) + R"(,"gain":)" +
                       std::to_string(channel.gain) + R"(,"antenna":")" + channel.antenna + "\"}\n";
        }
        d_sent += count;
        if (flags & SOAPY_SDR_END_BURST) {
            log += R"({"event":"burst","start":)" + std::to_string(d_burst_start) + R"(,"end":)" +
                   std::to_string(d_sent) + "}\n";
            d_burst_start = d_sent;
        }
        d_air->send(std::move(items), std::move(log));
        if (const double speed = number("speed", 0))
            std::this_thread::sleep_for(std::chrono::duration<double>(count / d_rate / speed));
        return static_cast<int>(count);
    }

    int readStreamStatus(SoapySDR::Stream*, size_t&, int&, long long&, long timeout_us) override
    {
        return time_out(timeout_us);
    }

private:
    static int time_out(long timeout_us)
    {
        std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
        return SOAPY_SDR_TIMEOUT;
    }

    static cf clipped(cf value)
    {
        return {std::clamp(value.real(), -1.0f, 1.0f), std::clamp(value.imag(), -1.0f, 1.0f)};
    }

    SoapySDR::Stream* stream_of(int way)
    {
        return reinterpret_cast<SoapySDR::Stream*>(&d_streamed[way]);
    }

    double number(const std::string& key, double otherwise) const
    {
        return d_args.count(key) ? std::stod(d_args.at(key)) : otherwise;
    }

    long long nanoseconds() const { return std::llround(1e12 + d_position * (1e9 / d_rate)); }

    std::vector<cf> read_file(size_t count)
    {
        std::vector<cf> items(count * d_channels[SOAPY_SDR_RX].size());
        for (size_t done = 0; done < items.size(); done += d_file.gcount() / sizeof(cf)) {
            if (d_file.peek() == EOF) {
                d_file.clear();
                d_file.seekg(0);
            }
            d_file.read(reinterpret_cast<char*>(&items[done]), (items.size() - done) * sizeof(cf));
        }
        return items;
    }

    void play(const std::vector<cf>& items, size_t n, cf* out, size_t count)
    {
        const size_t stride = d_channels[SOAPY_SDR_RX].size();
        const Channel& channel = d_channels[SOAPY_SDR_RX].at(n);
        const double centre = channel.centre(SOAPY_SDR_RX),
                     offset = number("carrier", centre) - centre;
        const bool heard = std::abs(offset) < d_rate / 2;
        const auto level = static_cast<float>(std::pow(10, (channel.gain - 45) / 20));
        const auto leak =
            static_cast<float>(std::abs(channel.shift) < d_rate / 2 ? number("leak", 0) : 0);
        const auto step = std::polar(1.0, 2 * M_PI * offset / d_rate);
        auto phasor = std::polar(1.0, 2 * M_PI * std::fmod(offset / d_rate * d_position, 1.0));
        std::uniform_real_distribution<float> noise(-0.01f, 0.01f);
        for (size_t i = 0; i < count; ++i, phasor *= step) {
            const cf value = level * (heard ? items[i * stride + n] * cf(phasor)
                                            : cf(noise(d_random), noise(d_random))) +
                             leak;
            out[i] = clipped(value);
        }
    }

    Kwargs d_args;
    std::ifstream d_file;
    double d_rate = number("rate", 1.92e6);
    std::vector<Channel> d_channels[2]; // by direction
    std::vector<size_t> d_streamed[2];
    std::unique_ptr<Air> d_air;
    bool d_active = false;
    long long d_position = 0, d_first = 0, d_sent = 0, d_burst_start = 0;
    Clock::time_point d_started;
    std::minstd_rand d_random;
};

const SoapySDR::Registry registration(
    "linklab",
    [](const Kwargs& args) {
        return args.count("file") || args.count("tx_file") ? SoapySDR::KwargsList{args}
                                                           : SoapySDR::KwargsList{};
    },
    [](const Kwargs& args) -> SoapySDR::Device* { return new VirtualRadio(args); },
    SOAPY_SDR_ABI_VERSION);

} // namespace
