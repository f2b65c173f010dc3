# A UHD loadable module. It lives in the Python package, which tells UHD where it is.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(mimo_harq_virtual MODULE ${sources})
target_link_libraries(mimo_harq_virtual PRIVATE gnuradio-mimo_harq PkgConfig::UHD)
install_in_package(mimo_harq_virtual uhd_modules)
