# GNU Radio's own pybind11: blocks built with another cannot derive from its classes.
find_package(pybind11 REQUIRED)

if(NOT SKBUILD)
    install(DIRECTORY mimo_harq/ DESTINATION ${package_dir} PATTERN __pycache__ EXCLUDE)
    install(DIRECTORY _mimo_harq_start DESTINATION ${GR_PYTHON_DIR} PATTERN __pycache__ EXCLUDE)
endif()

file(GLOB bindings CONFIGURE_DEPENDS bindings/bind_*.cc)
pybind11_add_module(_core NO_EXTRAS bindings/module.cc bindings/grant_conversion.cc
                    bindings/python_stages.cc ${bindings})
target_link_libraries(_core PRIVATE gnuradio-mimo_harq ${CMAKE_DL_LIBS})
install_in_package(_core .)

pkg_check_modules(ITPP IMPORTED_TARGET itpp)
if(ITPP_FOUND)
    pybind11_add_module(_itpp NO_EXTRAS bindings/itpp_peer.cc)
    target_link_libraries(_itpp PRIVATE PkgConfig::ITPP)
    install_in_package(_itpp .)
endif()
