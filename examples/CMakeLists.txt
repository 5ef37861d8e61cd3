add_executable(own_filter own_filter.cpp)
target_link_libraries(own_filter PRIVATE kith_engine)
