id: linklab_burst_channel

label: Unlocked Radios Channel

category: '[linklab]/Burst'

parameters:
- id: snr_db
  label: Es/N0 (dB)
  dtype: real
  default: '28'
- id: cfo
  label: Carrier offset (share of the rate)
  dtype: real
  default: '0.002'
- id: clock_ppm
  label: Clock error (ppm)
  dtype: real
  default: '10'
  hide: part
- id: delay
  label: Delay (samples)
  dtype: int
  default: '100'
  hide: part
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '0'
  hide: part
- id: fading
  label: Rayleigh fading
  dtype: bool
  default: 'False'
  options:
  - 'True'
  - 'False'
  option_labels:
  - 'Yes'
  - 'No'
- id: seed
  label: Seed
  dtype: int
  default: '1'
  hide: part

inputs:
- label: iq
  domain: stream
  dtype: complex

outputs:
- label: iq
  domain: stream
  dtype: complex

asserts:
- ${ -100 <= snr_db <= 200 }
- ${ -0.5 <= cfo <= 0.5 }
- ${ -1000 <= clock_ppm <= 1000 }
- ${ 0 <= delay <= 1e7 }
- ${ -200 <= gain_db <= 200 }

templates:
  imports: from gnuradio import linklab
  make: linklab.burst_channel(snr_db=${snr_db}, cfo=${cfo}, clock_ppm=${clock_ppm}, delay=${delay}, gain_db=${gain_db}, fading=${fading}, seed=${seed})
  callbacks:
  - set_snr_db(${snr_db})
  - set_cfo(${cfo})
  - set_gain_db(${gain_db})

documentation: |
  The way between two radios that share no clock: fading, a clock error, a delay, a carrier offset, noise and a gain, in that order.

  In: bursts from a Burst Modulator, or from a transmitter that is built on one.
  Out: what the other radio would sample.

  Es/N0: the mean over fades, for a burst at its usual level.
  Carrier offset: receivers follow 0.005 to either side.
  Rayleigh fading: a new gain for each burst, constant within it.
  Es/N0, the carrier offset and the gain can be changed while running.

file_format: 1
