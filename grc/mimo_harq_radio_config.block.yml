# Written by tools/generate_settings.py.
id: variable_mimo_harq_radio_config
label: Radio Config
category: '[MIMO HARQ]'
flags: [show_id, python]
parameters:
- {id: device, label: Device, dtype: string, default: '', hide: none}
- {id: rx_device, label: RX Device, dtype: string, default: '', hide: part}
- {id: freq, label: Freq, dtype: real, default: '0.0', hide: none}
- {id: gain, label: Gain, dtype: real, default: '0.0', hide: none}
- {id: rx_gain, label: RX Gain, dtype: raw, default: '-100.0', hide: part}
- {id: tx_port, label: TX Port, dtype: string, default: '', hide: part}
- {id: rx_port, label: RX Port, dtype: string, default: '', hide: part}
- {id: subdev, label: Subdev, dtype: string, default: '', hide: part}
- {id: clock_source, label: Clock Source, dtype: string, default: '', hide: part}
- {id: time_source, label: Time Source, dtype: string, default: '', hide: part}
- {id: lo_offset, label: LO Offset, dtype: real, default: '0.0', hide: part}
value: ${ mimo_harq.RadioConfig(device=device, rx_device=rx_device, freq=freq, gain=gain, rx_gain=rx_gain,
  tx_port=tx_port, rx_port=rx_port, subdev=subdev, clock_source=clock_source, time_source=time_source,
  lo_offset=lo_offset) }
asserts: ['${ 0 <= freq <= 100000000000.0 }', '${ -100 <= gain <= 200 }', '${ -100000000.0 <= lo_offset
    <= 100000000.0 }', '${ mimo_harq.RadioConfig(device=device, rx_device=rx_device, freq=freq, gain=gain,
    rx_gain=rx_gain, tx_port=tx_port, rx_port=rx_port, subdev=subdev, clock_source=clock_source, time_source=time_source,
    lo_offset=lo_offset) }']
templates:
  imports: from gnuradio import mimo_harq
  var_make: 'self.${id} = ${id} = mimo_harq.RadioConfig(**{''device'': ${device}, ''rx_device'': ${rx_device},
    ''freq'': ${freq}, ''gain'': ${gain}, ''rx_gain'': ${rx_gain}, ''tx_port'': ${tx_port}, ''rx_port'':
    ${rx_port}, ''subdev'': ${subdev}, ''clock_source'': ${clock_source}, ''time_source'': ${time_source},
    ''lo_offset'': ${lo_offset}})'
  callbacks: ['self.set_${id}(mimo_harq.RadioConfig(**{''device'': ${device}, ''rx_device'': ${rx_device},
      ''freq'': ${freq}, ''gain'': ${gain}, ''rx_gain'': ${rx_gain}, ''tx_port'': ${tx_port}, ''rx_port'':
      ${rx_port}, ''subdev'': ${subdev}, ''clock_source'': ${clock_source}, ''time_source'': ${time_source},
      ''lo_offset'': ${lo_offset}}))']
documentation: 'The settings of a radio. Give its id to Radio Sink and Radio Source.


  Device: UHD device arguments, such as type=b200; without them, ZMQ.

  RX Device: In a loopback, the receiving device if it is another.

  Freq: The carrier in Hz. Nothing is sent until it is named.

  Gain: In dB.

  RX Gain: In dB, for the receiver; auto follows the level, and -100 takes gain.

  TX Port: The transmit antenna port, such as TX/RX.

  RX Port: The receive antenna port, such as RX2.

  Subdev: The subdevice specification, such as ''A:A A:B''.

  Clock Source: internal, external or gpsdo.

  Time Source: The same; the time is then set on a PPS edge.

  LO Offset: Of the oscillator from the carrier, in Hz.'
file_format: 1
