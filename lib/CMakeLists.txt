# A wheel has one self-contained extension; an ordinary install also gives C++ users a library.
if(SKBUILD)
    add_library(gnuradio-mimo_harq STATIC)
else()
    add_library(gnuradio-mimo_harq SHARED)
    set_target_properties(gnuradio-mimo_harq PROPERTIES VERSION ${PROJECT_VERSION}
                                                        SOVERSION ${PROJECT_VERSION_MAJOR})
    install(TARGETS gnuradio-mimo_harq)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
target_sources(gnuradio-mimo_harq PRIVATE ${sources})
target_include_directories(gnuradio-mimo_harq PUBLIC ${PROJECT_SOURCE_DIR}/include
                                                     ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(gnuradio-mimo_harq PRIVATE MIMO_HARQ_HIGHWAY_MINOR=${hwy_VERSION_MINOR})
target_compile_options(gnuradio-mimo_harq PRIVATE -fno-semantic-interposition)
target_link_libraries(gnuradio-mimo_harq
    PUBLIC gnuradio::gnuradio-runtime gnuradio::gnuradio-fft
    PRIVATE hwy::hwy Eigen3::Eigen PkgConfig::ZMQ OpenSSL::Crypto ZLIB::ZLIB)
