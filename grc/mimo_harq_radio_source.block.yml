id: mimo_harq_radio_source
label: Radio Source
category: '[MIMO HARQ]'
flags:
- python
parameters:
- id: config
  label: Link Config
  dtype: raw
  default: link
  hide: part
- id: radio
  label: Radio Config
  dtype: raw
  default: radio
- id: channel
  label: Virtual Channel
  dtype: raw
  default: None
  hide: part
outputs:
- domain: stream
  label: out
  dtype: complex
  multiplicity: ${ config.rx_antennas }
asserts:
- ${ isinstance(config, mimo_harq.LinkConfig) }
- ${ isinstance(radio, mimo_harq.RadioConfig) }
- ${ channel is None or isinstance(channel, mimo_harq.ChannelConfig) }
templates:
  imports: from gnuradio import mimo_harq
  make: mimo_harq.radio_source(${config}, ${radio}, ${channel}, exit_if_refused=True)
documentation: |-
  The receiving side of a radio, set up and checked as a Radio Sink is. With an RX Gain of 'auto'
  in the Radio Config, its gain follows the level. Turn on the Receiver's Real Time.

  Output: one complex stream for each receive antenna.

  Link Config, Radio Config: the ids of those blocks.

  Virtual Channel: None, or the id of a Channel Config for a virtual radio to play.
file_format: 1
