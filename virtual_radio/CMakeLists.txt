# Loadable modules. They live in the Python package, which tells UHD and SoapySDR where they are.
add_library(virtual_air OBJECT air.cc front_end.cc models.cc propagation.cc radio.cc settings.cc
    transmit_chain.cc)
set_target_properties(virtual_air PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(virtual_air PUBLIC gnuradio-mimo_harq PkgConfig::UHD)

add_library(mimo_harq_virtual MODULE usrp_device.cc usrp_rx_streamer.cc usrp_tx_streamer.cc)
target_link_libraries(mimo_harq_virtual PRIVATE virtual_air)
install_in_package(mimo_harq_virtual uhd_modules)

pkg_check_modules(SOAPY IMPORTED_TARGET SoapySDR)
if(SOAPY_FOUND)
    add_library(mimo_harq_soapy MODULE soapy_device.cc soapy_streams.cc)
    target_link_libraries(mimo_harq_soapy PRIVATE virtual_air PkgConfig::SOAPY)
    install_in_package(mimo_harq_soapy soapy_modules)
endif()
